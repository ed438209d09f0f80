"""Temperatures exported as text or as a workbook, one number for each pixel."""
