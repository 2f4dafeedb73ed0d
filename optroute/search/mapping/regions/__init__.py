"""The search with a cap on spare qubits, which is one small problem for each region."""
