"""Speed beside the peers, measured in one run: `python -m benchmarks [SUITE ...]`."""
