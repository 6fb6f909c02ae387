"""The mathematics: arithmetic, shrinkage, functions, problems, cases and assumptions."""
