"""Tables read by a recipe. Nothing here guesses."""
