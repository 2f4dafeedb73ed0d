"""Circuits of the libraries that host optroute's front ends: Cirq and tket.

A `Host` lists its library's operations as `Step`s, and builds a circuit from placed ones. All else
is shared, and none of it needs Qiskit or OpenQASM.
"""
