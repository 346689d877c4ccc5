"""Following a recipe. Nothing here guesses."""
