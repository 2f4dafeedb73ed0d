"""The searches that prove bounds for mapping. docs/proofs/mapping.md has their arguments."""
