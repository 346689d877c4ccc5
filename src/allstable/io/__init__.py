"""Files in and out. Reading runs: cells, guess, recipe, parse, audit, and then answers."""
