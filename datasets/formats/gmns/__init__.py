"""A folder in the General Modeling Network Specification."""
