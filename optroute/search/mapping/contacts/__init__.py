"""A relaxation of mapping that knows which qubits are neighbours, but not where they are."""
