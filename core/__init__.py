"""Networks and searches. Knows no application, file format, plot or solver."""
