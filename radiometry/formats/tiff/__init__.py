"""TIFF pictures of temperatures: float or integer, in any compression, one or many frames."""
