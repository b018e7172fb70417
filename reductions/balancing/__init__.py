"""Assembly-line balancing as a route through sets of tasks done."""
