"""The `qirt` command: parse, call the library, print."""
