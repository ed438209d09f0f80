"""Surveys in rooms and weather that break what the analysis assumes."""
