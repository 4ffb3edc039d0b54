"""What is kept: the session schema, its files, units, pilot data and the bundled examples."""
