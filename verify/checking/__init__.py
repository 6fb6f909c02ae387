"""Claims as property tests: their cases, their counts, and the table."""
