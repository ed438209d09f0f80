"""FLIR's JPEG, FFF, SEQ and CSQ."""
