"""Work on many instances: certified ratios and batches."""
