"""The complete search over the permutations of a small graph."""
