"""Finding the best design that the limits allow, and proving how good it is."""
