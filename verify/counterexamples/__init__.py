"""Counterexamples: shrink, save, replay and show them."""
