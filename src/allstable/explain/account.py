"""What was done and how it came out, for someone who has not seen the files."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from allstable.choose.objectives import phrases
from allstable.explain.wording import called
from allstable.given.said import UNLISTED
from allstable.given.side import Side
from allstable.model.outcome import Outcome
from allstable.model.tie_breaking import verdict
from allstable.support.arrays import run_starts
from allstable.support.nouns import capital
from allstable.support.text import ordinal, plain, plural, some

_MOST_NUMBERS = 6  # later choices are counted together


def account(outcome: Outcome) -> dict[str, str]:
    """A paragraph for each topic on which there is something to say."""
    left, right = outcome.profile.left, outcome.profile.right
    topics = {
        "Result": _result(outcome),
        "Changes": _amendment(outcome),
        f"{capital(left.agents.label)} choices": _choices(outcome, left),
        f"{capital(right.agents.label)} choices": _choices(outcome, right),
        "Free places": _free_places(outcome),
        "Under the minimum": [short_words(outcome)],
        "Not running": _not_running(outcome),
        "Method": _method(outcome),
        "Ties": _ties(outcome),
        "Rules": _rules(outcome),
        "Changes to the lists": _changes(left, right),
        "Details": (each.sharing_in_words(left.agents) for each in outcome.profile.instance.agents),
    }
    return {
        topic: text for topic, lines in topics.items() if (text := " ".join(filter(None, lines)))
    }


def could_run_words(outcome: Outcome) -> str:
    rights = outcome.profile.right.agents
    if not (names := rights.named(outcome.could_run())):
        return ""
    lefts, each = outcome.profile.left.agents, "" if len(names) == 1 else "any one of "
    return (
        f"The {lefts.kinds} without a place could by themselves have filled {each}{some(names)},"
        f" which {'was' if len(names) == 1 else 'were'} closed."
    )


def short_words(outcome: Outcome) -> str:
    rights, rules, held = (
        outcome.profile.right.agents,
        outcome.profile.rules,
        outcome.members[1].held,
    )
    short = [
        f"{rights.names[at]} ({held[at]:,} of {rules.minimum[at]:,})"
        for at in outcome.short().tolist()
        if rules
    ]
    return f"Running, though under the minimum: {some(short, 12)}." if short else ""


def complaint_words(outcome: Outcome) -> str:
    lefts, rights = outcome.profile.left.agents, outcome.profile.right.agents
    if not (pairs := outcome.profile.pairs(outcome.complaints)):
        return f"Within the rules, there is no {_blocking_pair(outcome)}."
    each = [f"{called(lefts, a)} about {called(rights, b, titled=False)}" for a, b in pairs[:12]]
    more = f"; and {len(pairs) - 12:,} more" if pairs[12:] else ""
    return (
        "These could complain, as a place that they would rather have is free, or is held by"
        f" someone ranked below them: {'; '.join(each)}{more}."
    )


def _blocking_pair(outcome: Outcome) -> str:
    lefts, rights = outcome.profile.left.agents, outcome.profile.right.agents
    both = f"{lefts.kind} and {rights.kind}"
    return f"{both} who would both rather be together than keep what they have"


def _amendment(outcome: Outcome) -> Iterator[str]:
    if not (amendment := outcome.amendment):
        return
    kinds = Counter((old is not None, new is not None) for _, old, new in amendment.changes)
    names = {
        (True, True): "Moves",
        (False, True): "Places newly given",
        (True, False): "Places given up or lost",
    }
    yield from (f"{name}: {kinds[kind]:,}." for kind, name in names.items() if kinds[kind])
    if not kinds and amendment.draft is None:
        yield "Nobody's place has changed."
    if amendment.by_hand:
        yield f"By hand: {some([f'{a} to {b}' for a, b in amendment.by_hand], 12)}."
    yield complaint_words(outcome)


def _result(outcome: Outcome) -> Iterator[str]:
    left, right = outcome.profile.left, outcome.profile.right
    lefts, placed = left.agents, int(np.count_nonzero(outcome.members[0].held))
    takes_part, is_offered = (~outcome.is_absent(side) for side in ("left", "right"))
    places = sum(right.capacity[is_offered].tolist())
    wanting = int(np.count_nonzero(left.capacity[takes_part]))
    yield f"Placed: {placed:,} of {lefts.counted(int(takes_part.sum()))}."
    if filled := len(outcome.filled):
        yield f"Of those, given a free place after being left without one: {filled:,}."
    if len(outcome.unplaced):
        yield f"Not placed: {len(outcome.unplaced):,}."
    if not takes_part.all():
        yield f"Withdrawn, and not counted here: {int((~takes_part).sum()):,}."
    if len(outcome.entries) > placed:
        yield f"Some have several places, and there are {len(outcome.entries):,} pairs in all."
    offered = right.agents.counted(int(is_offered.sum()))
    yield f"On offer: {offered}, with {plural(places, 'place')}."
    if places < wanting:
        yield "There are too few places for everyone."


def _choices(outcome: Outcome, side: Side) -> Iterator[str]:
    """Left agents count by their best partner, and right agents by each place that they filled."""
    mine, lefts = outcome.halves(side.agents.side)[0], outcome.profile.left.agents
    is_left = side is outcome.profile.left
    if not (is_left or side.has_own_lists):
        by_merit = f"They all went by one order of merit of the {lefts.kinds}."
        yield by_merit if side.said.source == "merit" else f"They did not rank the {lefts.kinds}."
        return
    order, agents = mine.by_agent
    numbers = mine.numbers[order[run_starts(agents)] if is_left else order]
    counts = Counter(np.minimum(numbers, _MOST_NUMBERS + 1).tolist())
    unlisted, later = counts.pop(UNLISTED, 0), counts.pop(_MOST_NUMBERS + 1, 0)
    parts = [f"{ordinal(number)} choice: {count:,}" for number, count in sorted(counts.items())]
    parts += [f"a later choice: {later:,}"] if later else []
    parts += [f"not on their list: {unlisted:,}"] if unlisted else []
    if parts:
        what = f"What the {lefts.kinds} got" if is_left else "Whom they got, place by place"
        best = " at best" if is_left and len(numbers) < len(order) else ""
        yield f"{what}{best}. {capital('; '.join(parts))}."


def _free_places(outcome: Outcome) -> Iterator[str]:
    rights, free = outcome.profile.right.agents, outcome.free_places("right")
    total, at = outcome.total_free("right"), int(np.count_nonzero(free))
    if total:
        yield f"{plural(total, 'place')} can still be taken, with {rights.counted(at)}."
    else:
        yield "No place can still be taken."
    empty = (outcome.profile.right.capacity - outcome.members[1].held) * ~outcome.is_absent("right")
    closed = sum(empty[outcome.is_closed].tolist())
    over = sum(empty.tolist()) - closed - total
    for count, cause in ((closed, "a closure"), (over, "a supervisor's limit")):
        if count:
            yield f"That leaves out {plural(count, 'empty place')} that {cause} puts out of use."


def _not_running(outcome: Outcome) -> Iterator[str]:
    rights = outcome.profile.right.agents
    closed = [
        f"{called(rights, name)} (minimum {minimum:,}, listed by {listed:,})"
        for name, minimum, listed, _ in outcome.closures()
    ]
    if closed:
        yield f"{some(closed, 12)}."
    if could_run := could_run_words(outcome):
        yield could_run


def _method(outcome: Outcome) -> Iterator[str]:
    profile, method = outcome.profile, outcome.method
    if outcome.amendment:
        yield outcome.amendment.draft or (
            "It amends an allocation that was published. Nobody is worse off, unless they withdrew"
            " or were moved by hand, or their place was cancelled, cut or ruled out for them."
        )
        is_up = outcome.amendment.moves == "up"
        to = "down the waiting lists" if is_up else "only to those who lacked one"
        yield f"Free places went {to}."
        return
    subject, pair = "The allocation", _blocking_pair(outcome)
    subject += ", apart from the free places given out afterwards," * bool(len(outcome.filled))
    if count := len(outcome.blocking):
        yield f"{subject} is not stable: it has {plural(count, 'case')} of a {pair}."
    else:
        allowed = ", within the rules" if profile.rules or profile.season else ""
        yield f"{subject} is stable: there is no {pair}{allowed}."
    if method is None:
        return
    if method.stability == "super":
        yield "It stays so however the ties are broken."
    among = "the stable allocations"
    among += " found" if profile.has_minimums else ""
    among += (
        ", once ties were broken" if profile.tie_breaking and method.stability == "weak" else ""
    )
    phrase = phrases(profile).get(method.objective, method.objective)
    yield f"It was chosen from {among}, by this aim: {plain(phrase)}."
    if not method.proved:
        yield "It is the best that was found in the time, and is not proved the best."
    for verb, pairs in (("required", method.require), ("forbidden", method.forbid)):
        if pairs:
            yield f"These pairs were {verb}: {some([f'{a} with {b}' for a, b in pairs], 12)}."


def draft_words(outcome: Outcome) -> str:
    """How it was made, for an allocation that is about to be changed before anyone is told."""
    profile, objective = outcome.profile, outcome.method and outcome.method.objective
    aim = plain(phrases(profile).get(objective or "", objective))
    words = f"It began as a stable allocation, chosen by this aim: {aim}."
    words += f" Ties were broken {profile.tie_breaking}." if profile.tie_breaking else ""
    if filled := len(outcome.filled):
        words += f" Given a free place after being left without one: {filled:,}."
    return f"{words} The organisers then changed it, before it was published."


def _ties(outcome: Outcome) -> Iterator[str]:
    ties, lefts = outcome.profile.tie_breaking, outcome.profile.left.agents
    is_super = outcome.method and outcome.method.stability == "super"
    if ties and outcome.amendment:
        yield f"On the waiting lists, ties were broken {ties}."
    elif ties and not is_super and outcome.is_ours:
        yield f"Ties were broken {ties}."
        yield from search_findings(outcome)
        if ties.seed is not None and not (ties.proved and ties.goal_proved):
            yield f"Another draw could place other {lefts.kinds}, or place them elsewhere."


def search_findings(outcome: Outcome) -> list[str]:
    """What a search over the ties achieved, as far as that holds for this matching."""
    ties, lefts = outcome.profile.tie_breaking, outcome.profile.left.agents
    if not (ties and outcome.is_ours):
        return []
    if not (outcome.against_lottery and (ties.gained or any(outcome.against_lottery))):
        found = verdict(ties, lefts)
    else:
        gained, lost = outcome.against_lottery
        losers = f"{lost:,}" if lost else "none"
        found = [f"{lefts.counted(gained)} gained on the lottery, and {losers} lost."]
    if found and len(outcome.filled):
        found[0] = f"Before the free places are given out, {found[0][0].lower()}{found[0][1:]}"
    return found


def _rules(outcome: Outcome) -> Iterator[str]:
    profile = outcome.profile
    for rule in profile.instance.every_rule:
        yield rule.in_words(profile.left.agents, profile.right.agents)


def _changes(left: Side, right: Side) -> Iterator[str]:
    for side, other in ((left, right), (right, left)):
        said, whose = side.said, f"the lists of the {side.agents.kinds}"
        if names := list(dict.fromkeys(each.name for own in said.struck.values() for each in own)):
            yield f"Taken off {whose}, as no {other.agents.kind} has that name: {some(names)}."
        if said.cutoff is not None:
            yield f"Scores of {said.cutoff} or less were left off {whose}."
        if said.source == "own" and said.numbers is not None and (said.numbers == UNLISTED).any():
            yield f"The {other.agents.kinds} left off {whose} were added to them, tied for last."
