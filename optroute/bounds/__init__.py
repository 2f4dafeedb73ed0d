"""Lower bounds, for an instance and for a graph.

Private: the public names are those in ``optroute.__all__``.
"""

__all__: list[str] = []
