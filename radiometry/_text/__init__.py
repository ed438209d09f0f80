"""Text as people save it: encodings, workbooks, numbers and units. Logs share it."""
