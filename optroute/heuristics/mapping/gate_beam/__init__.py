"""The beam search that runs one gate a step, and successive halving over its layouts."""
