"""From two tables to two sides: find the layout by which cells name agents, then read it."""
