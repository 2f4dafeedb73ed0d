"""Compiles kernels in processes of their own, and keeps the machine code on disk."""
