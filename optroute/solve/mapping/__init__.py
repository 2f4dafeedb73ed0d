"""Runs the methods for mapping a circuit."""
