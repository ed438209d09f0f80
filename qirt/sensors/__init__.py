"""Heat-flux-meter, hot-box and excitation-pulse analysis."""
