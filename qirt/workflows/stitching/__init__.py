"""Overlapping pictures of one wall, joined into one thermogram."""
