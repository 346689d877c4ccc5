"""Choosing among the stable matchings: objectives and constraints as questions on the graph."""
