"""PK/PD models: their equations, and predictions with sensitivities."""
