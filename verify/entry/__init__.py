"""Entry points. They parse and print, nothing more."""
