"""The ways to allocate, side by side: which fits this market, and what each gives up."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from allstable.app.choosing import Option, Way
from allstable.app.wording import short_ordinal
from allstable.support.nouns import capital
from allstable.support.text import plural

_MOST_BARS = 6
_RULES = {
    "lottery": ("Lottery", "A draw settles ties, and anyone can repeat it from the seed."),
    "improve": ("Lottery, then exchanges", "A draw settles ties, and exchanges follow it."),
    "most-placed": ("Place the most", "A search settles ties in place of the draw."),
    "order": ("In the order listed", "Ties go to whoever is listed first."),
    "listed": ("Only those who list each other", ""),
    "anyone": ("Everyone in a pair", "Whoever someone left out counts as their last choice."),
}


def figures(
    choices: Counter[int], worst: int, size: int, verb: str = "placed"
) -> list[tuple[str, str]]:
    """From how many have each choice as their best."""
    last = f"{choices[0]:,}", f"{verb} outside their own list"
    lowest = short_ordinal(worst) if worst else "–", "lowest choice given"
    placed = f"{choices.total():,}", f"of {size:,} {verb}"
    return [placed, (f"{choices[1]:,}", "first choices"), last if choices[0] else lowest]


class Cards:
    """Aims that give the same figures under one rule share a card, which the first stands for."""

    def __init__(
        self, options: list[Option], facts: dict[str, Any], saved: Way | None, even: bool
    ) -> None:
        self._facts, self._options = facts, options
        self._lefts, self._rights = facts["plurals"]
        self._verb = "paired" if facts.get("isGroup") else "placed"
        shared: dict[object, list[Option]] = {}
        for it in options:
            gains_nothing = it.way[0] == "improve" and it.pairs == options[0].pairs
            if not (it.refused or (gains_nothing and it.way != saved)):
                looks = it.way[0], it.failed, frozenset(it.choices.items()), it.means, it.closed
                shared.setdefault(looks, []).append(it)
        # A saved way stands for its card, as others there may have other pairs.
        self._cards = [sorted(own, key=lambda it: it.way != saved) for own in shared.values()]
        self._working = [own[0] for own in self._cards if own[0].works]
        self.suggested, self._why = self._fitting(saved, even)

    def _fitting(self, saved: Way | None, even: bool) -> tuple[Option | None, str]:
        by_way = {each.way: each for each in self._working}
        if not self._working or saved in by_way:
            return by_way.get(saved or ("", "")), "It is the one in your recipe."
        first = self._working[0]
        most = max(self._working, key=lambda it: (it.listed, it.way[0] == "most-placed"))
        if self._facts.get("isGroup"):
            best = max(self._working, key=lambda it: it.placed)
            alone = self._facts["size"] - best.placed
            return (
                best,
                f"No way here leaves fewer without a partner: {alone:,}.",
            )
        search = next((it for it in self._working if it.way[0] == "most-placed"), None)
        most = search if even and search else most
        if even and search and search.listed <= first.listed:
            return search, "Only a search evens out the numbers."
        plain = self._plain_name
        if (more := most.listed - first.listed) > 0:
            return (
                most,
                f"It gives {more:,} more of the {self._lefts} one of their choices than {plain}.",
            )
        if kinder := [it for it in self._working if it.gained and not it.lost]:
            best = max(kinder, key=lambda it: it.gained)
            return (
                best,
                self._kindness(best),
            )
        if search and search.choices != first.choices and _is_never_behind(search, first):
            return search, f"It places as many as {plain}, and gives better choices overall."
        safe = f", and honest lists are safe for the {self._lefts}" if first.is_honesty_safe else ""
        return first, f"No way here gives more {self._lefts} one of their choices{safe}."

    @property
    def _plain_name(self) -> str:
        return "a plain draw for the ties" if self._facts["rightRanks"] else "the lottery"

    def _kindness(self, option: Option) -> str:
        gainers = self._counted(option.gained)
        return f"It is better than {self._plain_name} for {gainers}, and worse for none."

    def _counted(self, number: int) -> str:
        return plural(number, self._facts["nouns"][0], self._lefts)

    def title(self, option: Option) -> str:
        rule, facts = option.way[0], self._facts
        name, phrase = _RULES[rule][0], option.phrase
        has_rivals = sum(own[0].way[0] == rule for own in self._cards) > 1
        if rule == "lottery" and facts["byMerit"]:
            name = "By order of merit"
        elif rule == "lottery" and (facts["rightRanks"] or not facts["hasTies"]):
            return capital(phrase or "no allocation")
        elif rule == "improve" and facts["rightRanks"]:
            name = "With exchanges"
        return f"{name}: {phrase}" if has_rivals and phrase else name

    def shown(self) -> list[dict[str, Any]]:
        """The suggested one comes first."""
        turn = {id(each): at for at, each in enumerate(self._options)}
        cards = sorted(self._cards, key=lambda own: own[0] is not self.suggested)
        return [self._card(own) | {"numbers": [turn[id(it)] for it in own]} for own in cards]

    def refusal(self) -> str:
        names = dict.fromkeys(f"“{_RULES[it.way[0]][0]}”" for it in self._options if it.refused)
        return f"{' and '.join(names)} cannot be used with your rules." if names else ""

    def _card(self, own: list[Option]) -> dict[str, Any]:
        option = own[0]
        card = {"title": self.title(option), "why": self._why if option is self.suggested else ""}
        if option.failed:
            return card | {"about": option.failed, "failed": True}
        return card | {
            "about": " ".join(self._about(own)),
            "figures": figures(option.choices, option.worst, self._facts["size"], self._verb),
            "bars": self._bars(option),
            "givesUp": list(self._given_up(option)),
        }

    def _bars(self, option: Option) -> list[tuple[str, int]]:
        """Everyone is in one, and all the cards have the same."""
        last = max(max(each.choices, default=0) for each in self._working)
        bars = [
            (short_ordinal(at), option.choices[at]) for at in range(1, min(last, _MOST_BARS) + 1)
        ]
        later = sum(count for at, count in option.choices.items() if at > _MOST_BARS)
        bars += [("Later", later)] if last > _MOST_BARS else []
        bars += (
            [("Not listed", option.choices[0])]
            if any(it.choices[0] for it in self._working)
            else []
        )
        return [*bars, (f"Not {self._verb}", self._facts["size"] - option.placed)]

    def _about(self, own: list[Option]) -> Iterator[str]:
        option, facts, ties = own[0], self._facts, own[0].ties
        if facts.get("byMerit"):
            yield f"The {self._rights} go by the order of merit."
        if facts["hasTies"]:
            yield _RULES[option.way[0]][1]
        if option.gained and not option.lost and option is not self.suggested and facts["hasTies"]:
            yield self._kindness(option)
        if facts.get("rightRanks") and option.way[1] not in ("left", "right"):
            yield f"It counts the rankings of the {self._rights} too."
        # All lie between the two sides' best, unless ties or closures allow others.
        if {"left", "right"} <= {it.way[1] for it in own} and not (ties or option.has_minimums):
            yield "It is the only stable allocation."
        elif 1 < len(own) < 6:
            counting = ", by both sides’ rankings," if facts.get("rightRanks") else ""
            yield f"Also{counting} {'; '.join(it.phrase for it in own[1:])}."
        twin = next(it for it in self._working if it.pairs == option.pairs)
        if twin is not option:
            yield f"The same result as “{self.title(twin)}”."
        if ties and ties.placed is not None:
            yield from ["It evens out the numbers too."] if ties.even else []
            if ties.proved and ties.goal_proved and ties.goal == option.way[1]:
                among = " of those that are as even" if ties.even else ""
                yield f"Proved the best possible{among}."
            else:
                yield f"The best found, not proved; at most {ties.upper_bound:,} can be placed."

    def _given_up(self, option: Option) -> Iterator[str]:
        rivals = self._working
        as_full = [each for each in rivals if each.placed >= option.placed]
        if behind := max(each.placed for each in rivals) - option.placed:
            yield f"{behind:,} fewer {self._verb} than the best here"
        if behind := max(each.choices[1] for each in rivals) - option.choices[1]:
            yield f"{behind:,} fewer first choice{'s' if behind > 1 else ''} than the best here"
        if unasked := option.choices[0] - min(each.choices[0] for each in as_full):
            yield f"{unasked:,} more {self._verb} outside their own list than the best here"
        kindest = min(it.worst for it in as_full if it.choices[0] <= option.choices[0])
        if option.worst > kindest > 0:
            worst, other = short_ordinal(option.worst), short_ordinal(kindest)
            yield f"Someone gets their {worst} choice, against {other} elsewhere"
        if option.means[1] > (best := min(each.means[1] for each in rivals)) + 0.05:
            means = f"{option.means[1]:.1f} on average, against {best:.1f} elsewhere"
            yield f"The {self._rights} rank those they get {means}"
        if option.blocking:
            yield f"It is not stable: {plural(option.blocking, 'pair')} would rather be together"
        if not option.is_honesty_safe:
            yield f"{capital(self._lefts)} could gain by not listing their true choices"
        if option.lost and option.way[0] in ("improve", "most-placed"):
            yield f"It is worse than {self._plain_name} for {self._counted(option.lost)}"
        if option.closed:
            yield f"Not running: {option.closed}"


def _is_never_behind(one: Option, other: Option) -> bool:
    """Whether at least as many get one of their first k choices, for every k."""
    steps = (
        one.choices[at] - other.choices[at] for at in range(1, max(one.worst, other.worst) + 1)
    )
    return all(total >= 0 for total in accumulate(steps))
