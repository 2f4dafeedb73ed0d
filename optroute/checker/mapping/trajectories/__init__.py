"""Checks a bound by trying every trajectory of one qubit after another."""
