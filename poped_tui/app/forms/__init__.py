"""What each form holds: its fields, read from a session and written back to its data."""
