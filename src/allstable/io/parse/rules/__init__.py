"""Following a recipe's tables of rules. Each is a table of its own, even if only one column."""
