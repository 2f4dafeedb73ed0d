"""Routers for teleportation and for swaps with ancillas. Private, like its parent."""

__all__: list[str] = []
