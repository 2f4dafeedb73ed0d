"""The searches that prove bounds for mapping. docs/mapping-proofs.md has their arguments."""
