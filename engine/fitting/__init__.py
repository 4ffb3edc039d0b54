"""Estimating parameters from real or simulated observations."""
