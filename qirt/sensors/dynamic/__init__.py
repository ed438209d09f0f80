"""Models of a wall that stores heat, fitted to a flux and two temperatures."""
