"""Immutable instances, solutions and results, with the graph families and devices.

Private: the public names are those in ``optroute.__all__``.
"""

__all__: list[str] = []
