"""Testo's `.bmt`, which begins as a JPEG or as a BMP. Both hold corrected temperatures."""
