"""The papers' algorithms and our own. Imports no solver.

Private: the public names are those in ``optroute.__all__``.
"""

__all__: list[str] = []
