"""Exact models and the solver back ends.

Private: the public names are those in ``optroute.__all__``.
"""

__all__: list[str] = []
