"""Trans-shipment as repeated shortest routes."""
