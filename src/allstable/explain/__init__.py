"""Why each agent got what it got: the reasons, and the words for them."""
