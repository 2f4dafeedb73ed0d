"""The circuit transformations of Schoute's thesis, 2.2 and 2.4."""
