"""Writes a Qiskit circuit as OpenQASM.

Qiskit's exporters round angles, change names and go by a gate's name for its meaning. The text
here stands in for the circuit in a result, so it has to mean exactly the same.
"""
