"""Compiled inner loops. They take arrays, release the GIL and return quickly."""
