"""Exact models for routing by swaps."""
