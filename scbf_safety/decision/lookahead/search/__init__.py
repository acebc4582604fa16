"""Search: try manoeuvres for one agent, compute the cost of each, and keep the cheapest."""
