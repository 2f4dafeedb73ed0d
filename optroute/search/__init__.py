"""The searches that prove bounds.

Private: the public names are those in ``optroute.__all__``.
"""

__all__: list[str] = []
