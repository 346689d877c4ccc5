"""Many markets, or many lotteries, on the local cores or on a cluster."""
