"""What a cell's text means: a name, a number, a time, or a header."""
