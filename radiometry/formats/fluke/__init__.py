"""Fluke's `.is2`: a zip of protocol buffers, or a list of blocks in older cameras."""
