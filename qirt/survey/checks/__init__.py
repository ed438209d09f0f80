"""Warnings about a survey's conditions, pictures and results."""
