"""The mathematics of study design: models, information, search and fitting."""
