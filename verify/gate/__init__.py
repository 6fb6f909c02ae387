"""The gate for other people's solvers: their answers, or their iterates sweep by sweep."""
