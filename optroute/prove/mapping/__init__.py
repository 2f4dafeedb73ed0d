"""The certificates for mapping."""
