"""The `recorder` node, which keeps all that filters hear and say in a bag."""
