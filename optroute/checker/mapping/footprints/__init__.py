"""Checks a bound on the price by cases on the footprint: the edges that a mapping uses."""
