"""One sub-package per application, and the parts that they share."""
