"""The heat flux meter and the simple hot box, by ISO 9869-1 and by dynamic fits."""
