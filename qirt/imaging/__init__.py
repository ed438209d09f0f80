"""Pictures as arrays: noise, regions, registration and perspective."""

__all__: list[str] = []
