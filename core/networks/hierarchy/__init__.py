"""A customizable contraction hierarchy (Dibbelt, Strasser and Wagner): the two-ended search, made to climb."""
