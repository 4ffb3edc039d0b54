"""Reading pilot data as scientists keep it."""
