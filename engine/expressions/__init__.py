"""The equation language: parsing, exact derivatives and evaluation."""
