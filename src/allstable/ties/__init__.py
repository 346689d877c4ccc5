"""Breaking ties: by order, priority or lottery, or so as to place the most."""
