"""Web pages. This is the one feature that uses the others."""
