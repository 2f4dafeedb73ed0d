"""The beam search that adds one SWAP a step, and its sweeps through a circuit."""
