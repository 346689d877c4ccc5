"""The sheets that are handed out: a page for each place, supervisor or class, with no ranks."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from allstable.errors import InputError
from allstable.given.side import Agents, SideName
from allstable.io.values.names import fold
from allstable.io.write.tables import Columns, Pairs, as_rows, pairs_by, picked, with_details
from allstable.io.write.xlsx import Sheet
from allstable.model.outcome import Outcome
from allstable.support.arrays import NOBODY, Array
from allstable.support.nouns import capital
from allstable.support.text import quote, some, suggestion


def rosters(outcome: Outcome, roster_by: Sequence[str]) -> Iterator[tuple[str, Sheet]]:
    profile, rights = outcome.profile, outcome.profile.right.agents
    in_files_order = np.arange(len(rights))
    yield f"{capital(rights.label)} rosters", _roster(outcome, "right", in_files_order, None)
    owners: list[str] = []
    if profile.rules and (supervisors := profile.rules.supervisors):
        owners = list(map(str, supervisors.side.agents.named(supervisors.of)))
        yield (
            "Supervisor rosters",
            _roster(outcome, "right", supervisors.of, ("supervisor", owners)),
        )
    for side, title in dict.fromkeys(_roster_column(outcome, wanted) for wanted in roster_by):
        if (texts := outcome.details(side, shared=False)[title]) == owners:
            continue
        spelling = dict(zip(map(fold, texts[::-1]), texts[::-1], strict=True))  # "7A" is "7a"
        texts = [spelling[fold(text)] or "(blank)" for text in texts]
        yield f"{title[:22]} rosters", _roster(outcome, side, _turns(texts), (title, texts))


def _roster_column(outcome: Outcome, wanted: str) -> tuple[SideName, str]:
    """The side and the header of a column of details. The left side's come first."""
    found: dict[str, tuple[SideName, str]] = {}
    for agents in (outcome.profile.left.agents, outcome.profile.right.agents):
        for title in outcome.details(agents.side, shared=False):
            found.setdefault(fold(title), (agents.side, title))
            found.setdefault(fold(f"{agents.label} {title}"), (agents.side, title))
    if fold(wanted) not in found:
        titles = list(dict.fromkeys(title for _, title in found.values()))
        known = f"The details are {some(titles, 20)}." if titles else "The market has no details."
        raise InputError(
            f"There is no column {quote(wanted)} to make rosters by.{suggestion(wanted, titles)}"
            f" {known}"
        )
    return found[fold(wanted)]


def _roster(
    outcome: Outcome, side: SideName, turn: Array, heading: tuple[str, Sequence[Any]] | None
) -> Sheet:
    """`turn` orders the side's agents. Left agents are in the order of the alphabet."""
    rows, (own, other) = pairs_by(outcome, side), outcome.profile.sides(side)
    alphabet = np.append(_turns(_sorting_names(outcome.profile.left.agents)), NOBODY)
    keys = (alphabet[rows.partners], rows.agents) if side == "right" else (alphabet[rows.agents],)
    rows = rows.ordered(np.lexsort((*keys, turn[rows.agents])))
    columns: Columns = [(heading[0], picked(heading[1], rows.agents))] if heading else []
    for agents, indices in ((own.agents, rows.agents), (other.agents, rows.partners)):
        names, details = picked(agents.names, indices), outcome.details(agents.side, shared=True)
        if agents is other.agents:
            names = _with_reasons_for_none(outcome, side, rows, names)
        elif heading:  # which is not repeated
            details = {
                key: texts
                for key, texts in details.items()
                if key != heading[0] and texts != heading[1]
            }
        columns.append((agents.label, names))
        columns = with_details(columns, details, indices, agents.label)
    return Sheet(as_rows(columns), is_paged=True)


def _with_reasons_for_none(outcome: Outcome, side: SideName, rows: Pairs, names: list[Any]) -> Any:
    is_absent = outcome.is_absent(side)
    for at in np.flatnonzero(rows.partners == NOBODY).tolist():
        if is_absent[rows.agents[at]]:
            names[at] = "(withdrawn)" if side == "left" else "(cancelled)"
        elif side == "left":
            names[at] = "(not placed)"
        else:
            names[at] = "(not running)" if outcome.is_closed[rows.agents[at]] else "(nobody)"
    return names


def _sorting_names(agents: Agents) -> Sequence[Any]:
    titles = agents.details.titles
    return agents.details.columns[titles[-1]] if titles else agents.names


def _turns(names: Sequence[Any]) -> Array:
    """Each one's place in a sorted list, in which 9b comes before 10a. Equal texts share theirs."""
    texts = [unicodedata.normalize("NFKD", str(name).casefold()) for name in names]
    order = sorted(set(texts), key=lambda text: (_leading_digits(text), text))
    turn = dict(zip(order, range(len(order)), strict=True))
    return np.array([turn[text] for text in texts], np.int64)


def _leading_digits(text: str) -> int:
    return len(text) - len(text.lstrip("0123456789")) or 2**31
