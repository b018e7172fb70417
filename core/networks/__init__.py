"""Searches of explicit networks."""
