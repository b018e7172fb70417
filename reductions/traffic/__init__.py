"""Traffic equilibrium: where flows settle when every driver takes a shortest route."""
