"""Compiles Clifford+T circuits to surface code operations (thesis, chapter 6)."""
