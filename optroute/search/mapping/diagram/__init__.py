"""Relaxed and restricted decision diagrams over the layouts at each downset."""
