"""Initial layouts, and embeddings of a circuit's graph in the device's."""
