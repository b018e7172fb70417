"""Shortest routes between the nodes of a labelled network."""
