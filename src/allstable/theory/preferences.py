"""A market's preference lists, by name and with ties broken: the paper's P."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from allstable.errors import InputError
from allstable.given.side import Name, Pair
from allstable.market import Market
from allstable.model.matching import entries_in
from allstable.model.profile import pair_text
from allstable.support.text import quote

Pick = Callable[[Sequence[Name]], Name]


class Preferences:
    def __init__(self, market: Market) -> None:
        self._profile = profile = market._profile
        if rules := profile.instance.rules_in_words:
            way_out = "The lattice itself, and explain, work with them."
            raise InputError(f"The paper's walk cannot take account of {rules}. {way_out}")
        for side in (profile.left, profile.right):
            if (side.capacity != 1).any():
                agent = int((side.capacity != 1).argmax())
                raise InputError(
                    "The paper's definitions need capacities of 1, but"
                    f" {side.agents.describe(agent)} has {side.capacity[agent]}. The lattice"
                    " itself, and explain, work with any."
                )
        strict_left = replace(profile.left, lists=profile.tables.left, ranks=None)
        strict_right = replace(profile.right, lists=profile.tables.right, ranks=None)
        self.left = strict_left.preferences(profile.right.agents)
        self.right = strict_right.preferences(profile.left.agents)
        self._position = {w: {m: i for i, m in enumerate(men)} for w, men in self.right.items()}

    def prefers(self, w: Name, m: Name, mu: dict[Name, Name]) -> bool:
        """Whether w prefers m to its partner in `mu`, or to having none. False if m is unlisted."""
        position = self._position[w]
        return m in position and (w not in mu or position[m] < position[mu[w]])

    def between(self, w: Name, better: Name, worse: Name) -> list[Name]:
        """The agents strictly between `better` and `worse` on w's list."""
        return self.right[w][self._position[w][better] + 1 : self._position[w][worse]]

    def after(self, m: Name, w: Name) -> list[Name]:
        """The agents who come after w on m's list."""
        return self.left[m][self.left[m].index(w) + 1 :]

    def stable(self, pairs: Iterable[Pair]) -> dict[Name, Name]:
        """Map each matched right agent to its partner. Raises `InputError` if a pair blocks."""
        partner = dict(self._profile.pairs(entries_in(self._profile, pairs)))
        mu = {w: m for m, w in partner.items()}
        for m, women in self.left.items():
            for w in women[: women.index(partner[m])] if m in partner else women:
                if self.prefers(w, m, mu):
                    ties = " once ties are broken" if self._profile.tie_breaking else ""
                    raise InputError(
                        f"The matching is unstable{ties}: {pair_text((m, w))} blocks it. Use a"
                        " matching of this market's lattice."
                    )
        return mu


def picked(pick: Pick | None, candidates: Sequence[Name]) -> Name:
    chosen = pick(tuple(candidates)) if pick else candidates[0]
    if chosen not in candidates:
        raise InputError(
            f"pick returned {quote(chosen)}. Return one of the agents that it is given."
        )
    return chosen
