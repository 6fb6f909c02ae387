"""The lemmas that prove each claim. A claim may have several proofs, from different assumptions."""

from verify.proofs import orders, points, scalars, values
from verify.proofs.kernel import Lemma

PROOFS: dict[str, list[tuple[Lemma, ...]]] = {
    "quadratic-upper-bound": [(points.quadratic_upper_bound,)],
    "shrinkage-isotone": [(scalars.shrinkage_isotone,)],
    "gd-descent": [(values.gd_descent,)],
    "ccd-descent": [(values.ccd_step_descends, values.ccd_descent)],
    "ccm-descent": [(values.ccm_step_descends, values.ccm_descent)],
    "gd-rate": [(values.gd_rate,)],
    "gd-step-optimal": [(values.gd_step_optimal,)],
    "ccd-step-optimal": [(values.ccd_step_optimal,)],
    "fixed-point-optimality": [(points.fixed_point_optimality,)],
    "scale-invariance": [(scalars.scale_invariance,)],
    "step-monotonicity": [(points.step_monotonicity,)],
    "gd-monotone": [(orders.gd_monotone,)],
    "gd-invariant": [(orders.gd_invariant,)],
    "ccd-monotone": [(orders.ccd_step_monotone, orders.ccd_monotone)],
    "ccd-invariant": [(orders.ccd_invariant,)],
    "ccd-gd-order": [(orders.ccd_gd_order,)],
    "ccm-update": [(orders.ccm_update,)],
    "ccm-monotone": [(orders.ccm_step_monotone, orders.ccm_monotone)],
    "ccm-invariant": [(orders.ccm_invariant,), (orders.ccm_invariant_with_ties,)],
    "ccm-ccd-order": [(orders.ccm_ccd_order,)],
    "value-order": [(points.value_order,)],
    "ccd-gd-value": [(values.ccd_gd_value,), (values.ccd_gd_value_by_capping,)],
    "ccm-ccd-value": [(values.ccm_ccd_value,), (values.ccm_ccd_value_by_capping,)],
    "ccd-rate": [(values.ccd_rate,)],
    "ccm-rate": [(values.ccm_rate,)],
}
