"""The names that the public modules export."""

import allstable


def test_every_public_name_exists():
    for module in (allstable, allstable.generate, allstable.theory):
        for name in module.__all__:
            assert hasattr(module, name)
