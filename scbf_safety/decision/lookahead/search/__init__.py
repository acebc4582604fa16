"""Search: try manoeuvres for one agent, price each, and keep the cheapest."""
