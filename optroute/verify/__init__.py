"""Replays solutions. Imports ``problems`` only, so it shares no logic with a solver.

Private: the public names are those in ``optroute.__all__``.
"""

__all__: list[str] = []
