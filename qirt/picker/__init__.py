"""Drawing regions with the mouse: the editor, and its window."""

__all__: list[str] = []
