"""Data-logger files to time series."""
