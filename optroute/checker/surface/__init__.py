"""Bounds on the steps of a surface code schedule."""
