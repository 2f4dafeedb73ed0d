"""Runs the methods for operator paths."""
