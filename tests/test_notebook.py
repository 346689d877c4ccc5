"""How markets, lattices and matchings show in a notebook."""

from allstable import Market, generate


def test_notebook_displays_are_short_and_escaped():
    large, odd = generate.uniform(300), Market({"<b>": ["<i>"]}, {"<i>": ["<b>"]})
    for shown in (large, large.lattice(), large.lattice().top):
        assert len(repr(shown)) < 300
        assert len(shown._repr_html_()) < 4000
    for shown in (odd, odd.lattice().top):
        assert "&lt;i&gt;" in shown._repr_html_()
        assert "<i>" not in shown._repr_html_()
