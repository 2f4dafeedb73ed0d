"""The hardest permutation of a graph."""
