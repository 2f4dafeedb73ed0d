"""Reads OpenQASM 2 and 3 by carrying out a program's statements.

`syntax` and `shapes` give the syntax trees, `reader` hands each statement to the module that knows
its kind, and `program` builds the Qiskit circuit from the steps that those leave.
"""
