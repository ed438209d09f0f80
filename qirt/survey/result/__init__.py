"""What the analysis of a survey gives."""
