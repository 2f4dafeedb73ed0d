"""Proofs of bounds that others can check, and the exact models as files."""
