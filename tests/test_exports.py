"""The names that the public modules export."""

import allstable


def test_every_public_name_exists():
    for module in (allstable, allstable.generate, allstable.theory):
        assert all(hasattr(module, name) for name in module.__all__)
