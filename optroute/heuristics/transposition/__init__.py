"""Circuits that exchange two basis states."""
