"""Finds disjoint operator paths: the thesis's methods, and negotiation."""
