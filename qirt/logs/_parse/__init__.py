"""The parser behind `read_log`: from a file's bytes to labelled columns with times."""
