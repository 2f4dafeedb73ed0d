"""Routers for the reversal model. Private, like its parent."""

__all__: list[str] = []
