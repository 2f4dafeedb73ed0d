"""Dynamic circuits in OpenQASM 3: what Qiskit's importer and exporter leave out or get wrong.

Two annotations carry what the language cannot say. `VARIABLE` gives the Qiskit name of the
variable or stretch that a statement declares, as a JSON string. `IDLE` lists by number the qubits
that a box holds without acting on them.
"""

VARIABLE = "optroute.variable"
IDLE = "optroute.idle"
