"""Bytes to grids and back.

Reading: `sources` opens and unpacks a path or stream, and `text` decodes it. `tables` makes a grid of CSV, or of the
rows from `json_tables`, `workbooks`, `other_workbooks` or `parquet`. `lines` serves benchmark formats, and `layers`,
`omx` and `tntp_trips` read GIS layers and matrices of trips.

Writing: `outputs` replaces a file atomically, and `workbook_outputs` and `gis_outputs` keep what else it holds.
`own_sheets` tells our sheets from a user's. `network_store` saves and loads a network.
"""
