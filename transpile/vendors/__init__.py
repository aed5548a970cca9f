"""A folder for each vendor. Other code reaches them only through `transpile.registry`."""
