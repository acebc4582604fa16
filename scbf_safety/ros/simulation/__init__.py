"""The `simulator` and `formation` nodes, and the demo that runs them with a filter."""
