"""Bounds on operator paths in a grid of surface code patches."""
