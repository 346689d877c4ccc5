"""The rules of a season, and what was done to a record's allocation, in words and as data."""

from typing import Any

import numpy as np

from allstable.given.side import Agents, SideName
from allstable.io.origin import origin_of
from allstable.market import Market
from allstable.model.profile import Profile
from allstable.support.arrays import NOBODY, Array
from allstable.support.nouns import capital
from allstable.support.text import plural


class _Unnamed(Agents):
    """One sentence then serves many pairs, which keeps the page small."""

    def describe(self, index: int) -> str:
        return f"the {self.kind}"


def ruled_out_json(profile: Profile, left: Array, right: Array) -> dict[str, Any] | None:
    """Some `sentences`, and for each pair `which` says why it is ruled out. The first is empty."""
    if not (season := profile.season):
        return None
    sides = profile.left.agents, profile.right.agents
    lefts, rights = (_Unnamed(each.side, each.names, each.noun) for each in sides)
    causes, which, sentences = season.causes(left, right), [0] * len(left), {"": 0}
    for at in np.flatnonzero(causes != NOBODY).tolist():
        why = season.each[causes[at]].why(lefts, rights, int(left[at]), int(right[at]))
        which[at] = sentences.setdefault(f"{capital(why)}.", len(sentences))
    return {"sentences": list(sentences), "which": which}


def absent(market: Market, side: SideName) -> dict[Any, str]:
    """Those who take no part, each with the word for it."""
    word = "withdrawn" if side == "left" else "cancelled"
    return dict.fromkeys(market.season()[word], word)


def afterwards_words(market: Market) -> list[str]:
    """For a record whose allocation was filled or amended, and so need not be stable."""
    published = origin_of(market).published
    if published and published.amendment:
        when = "after it was published" if published.amendment.draft is None else "as a draft"
        how = f"was amended {when}. These results are of a fresh start"
    elif published and len(published.filled):
        pairs = plural(len(published.filled), "pair")
        how = f"has {pairs} from filling the free places. These results are without filling"
    else:
        return []
    way_out = "To see that allocation, give the record to `allstable match`."
    return [f"The record's allocation {how}. {way_out}"]
