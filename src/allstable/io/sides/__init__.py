"""From listed texts to checked sides: what every layout and format ends in."""
