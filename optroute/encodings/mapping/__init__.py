"""Mapping a circuit as SAT."""
