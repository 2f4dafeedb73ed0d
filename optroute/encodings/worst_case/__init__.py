"""The search for narrow cuts, by CP-SAT."""
