"""A market in which the lottery decides everything."""

LEFT = {"a": ["x", "y"], "b": ["x", "y"], "c": [["x", "y"]]}
TIED = {"x": [["a", "b", "c"]], "y": [["a", "b", "c"]]}
