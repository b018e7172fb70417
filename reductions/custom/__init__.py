"""Users' own reductions, written as plain Python functions."""
