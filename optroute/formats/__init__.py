"""Reads and writes users' files and turns their objects into instances.

Private: the public names are those in ``optroute.__all__``.
"""

__all__: list[str] = []
