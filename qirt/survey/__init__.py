"""What was measured, and the pass over its frames.

Its public names are those of `qirt`.
"""

__all__: list[str] = []
