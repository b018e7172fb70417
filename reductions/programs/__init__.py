"""Program flow: a Python function as a network of its lines."""
