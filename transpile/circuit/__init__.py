"""The data types of a circuit on its way to a device: angles, gates and the budget."""
