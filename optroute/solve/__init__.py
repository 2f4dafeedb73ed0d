"""The method registry, and the running of methods against the clock.

Private: the public names are those in ``optroute.__all__``.
"""

__all__: list[str] = []
