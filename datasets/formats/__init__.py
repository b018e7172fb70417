"""A module for each public file format."""
