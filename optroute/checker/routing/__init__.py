"""Bounds on routing tokens to their targets."""
