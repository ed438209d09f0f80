"""What was measured, and the pass over its frames.

The modules are imported one by one, since the sources are wanted without the rest. The public
names are those of `qirt`.
"""

__all__: list[str] = []
