"""The closed sets of any directed acyclic graph. Nothing here knows of matchings."""
