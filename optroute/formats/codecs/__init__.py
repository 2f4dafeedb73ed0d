"""Each problem's instance and solution as JSON, one module a problem.

Each has `instance_to_json`, `instance_from_json`, `solution_to_json` and `solution_from_json`.
"""

ENVELOPE = ("format", "problem", "name")
"""The keys that every instance may have."""
