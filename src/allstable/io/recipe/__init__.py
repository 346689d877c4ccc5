"""How a market is to be read: the fields of a recipe, and the request that fixes some."""
