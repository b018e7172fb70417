"""Project networks: the critical path as a shortest route."""
