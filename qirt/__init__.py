"""U-values of walls from thermograms, heat flux meters and known layers."""
