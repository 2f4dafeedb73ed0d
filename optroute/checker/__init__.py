"""Checks the proof of a bound. It needs NumPy and Numba, and nothing else of optroute.

Copy this folder anywhere, and run `python -m checker PROOF_FOLDER`. The manual's page
"Certificates" defines each kind of certificate, and proves that a check which passes implies the
bound. `claims.py` lists the kinds, and is the place to start reading.
"""
