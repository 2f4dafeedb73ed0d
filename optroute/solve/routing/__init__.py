"""Runs the methods for routing a permutation."""
