"""The smallest known dimension of a counterexample, for the cells that a quick search must find."""

ORDERS = [f"{method}-{kind}" for method in ("gd", "ccd", "ccm") for kind in ("monotone", "invariant")] + [
    f"{pair}-{kind}" for pair in ("ccd-gd", "ccm-ccd") for kind in ("order", "value")
]
SMALLEST = (
    {(claim, name): 2 for name in ("isotonicity", "start") for claim in ORDERS}
    | {("ccm-invariant", "start"): 3}
    | {(claim, "lipschitz"): 1 for claim in ("gd-descent", "ccd-descent", "gd-rate")}
    | {(claim, "convexity"): 1 for claim in ("gd-rate", "ccd-rate")}
)
