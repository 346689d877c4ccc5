"""Pairing within one group, by the same walk on the market that has everyone on both sides."""
