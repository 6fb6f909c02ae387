"""Proofs for every dimension, checked by Z3. The modules of this package need the `prove` extra."""
