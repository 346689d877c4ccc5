"""What people said: the two sides, with their names, lists and details."""
