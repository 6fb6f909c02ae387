"""Terminal, JSON and HTML views of the same result records."""
