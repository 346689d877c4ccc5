"""What a person reads: the overview, pictures of the graph, and the page to explore."""
