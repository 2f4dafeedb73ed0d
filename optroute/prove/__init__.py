"""Writes the certificate for a claim, by running the method that proves it once more.

Nothing here has to be trusted, since the checker reads all of it.
"""
