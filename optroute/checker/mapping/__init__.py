"""Bounds on mapping a circuit to a device."""
