"""Searches of graphs too large to build."""
