"""The `recorder` node, which records the inputs and outputs of filters in a bag."""
