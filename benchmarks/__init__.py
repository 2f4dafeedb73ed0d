"""Speed, memory and quality against peers: `python -m benchmarks --help`."""
