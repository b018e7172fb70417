"""The travelling salesman as a route through the Held-Karp state graph."""
