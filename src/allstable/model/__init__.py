"""Names joined to integers: the sides of a market, its matchings and its rotation graph."""
