"""The rules of a market beyond its capacities: a module for each kind, listed in `instance.py`."""
