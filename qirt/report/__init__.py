"""Figures, tables and HTML. Only displays results."""
