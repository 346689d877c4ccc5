"""The coordinators' app: a local page over the public library, and nothing else of the package."""
