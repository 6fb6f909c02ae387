"""What every command shares: options, loading a user's code, and plain text."""
