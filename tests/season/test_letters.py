"""Every sentence about a season's allocation, against patterns made from the definitions alone."""

import random
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from typing import NamedTuple

import pytest

from allstable import InputError, Market, NoStableMatching, allocate, amend
from allstable.allocation import adopted
from tests.allocation.checker import counted, joined, nth, on_the_lists
from tests.allocation.inputs import csv
from tests.season.definitions import LAST, SEEDS, seasoned, with_rules
from tests.season.test_amending import a_week_later

pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")
NOUNS = ("student", "project")
REASONS = {
    "cancelled": "was cancelled",
    "no-places": "has no places",
    "barred": "was ruled out for you by the organisers",
    "not-listed": "did not list you",
    "needed": "had room, but without you your own would have been under its minimum",
    "unmoved": "had room, but those who already had a place were not moved",
}
LOSSES = {
    "cancelled": ", which was cancelled",
    "barred": ", which the organisers ruled out for you",
    "not-open": ", which is not open to you",
    "fixed": ", as the organisers moved you",
    "cut": ", where the limits no longer leave room for all who had a place",
    "up": "",
}
EXPLAINED = {
    "withdrawn": "is withdrawn.",
    "cancelled": "is cancelled.",
    "fixed": "is fixed elsewhere.",
    "barred": "is ruled out, as the pair is barred.",
    "not-open": "is ruled out, as student {student} is in no group that the place is open to.",
    "no-places": "has no places.",
    "not-listed": "did not list {reader}.",
    "closed": r"(is closed: it needs {minimum}|closed with \d of the {minimum} needed).",
    "needed": "(had room|would have come), but without student {student} their own place would be"
    " under its minimum.",
    "unmoved": "is out of reach: there was room for student {student}, but those with a place were"
    " not moved.",
    "kept": "is out of reach: there was no room for student {student}, and an amendment moves"
    " nobody out.",
}
KINDS = [
    *(f"missed: {it}" for it in (*REASONS, "closed", "not-open", "full", "lost-tie", "kept")),
    *(f"lost: {it}" for it in LOSSES),
    *(f"{limit} beside fixed" for limit in ("places", "load", "cap")),
    *(f"explained: {it}" for it in EXPLAINED),
    *(f"passed over: {it}" for it in ("not listing", "content", "limited", "unavailable")),
    *("fixed", "filled", "filled with no list", "withdrawn", "gained", "all fixed", "stayed"),
    *("a later turn", "a complaint", "a search, filled", "short", "by hand", "a letter unchanged"),
]


class Limit(NamedTuple):
    kind: str
    name: str
    most: int
    inside: set


def says(text, patterns):
    pattern = " ".join(patterns)
    if text.lower() != pattern.lower():  # compiling would take most of the time
        assert re.fullmatch(pattern.replace(". ", r"\. "), text, re.IGNORECASE)


def tier(row, name):
    """Which choice it is, as the owner counted, and whether it is tied."""
    return next(((at + 1, len(it) > 1) for at, it in enumerate(row) if name in it), (0, False))


def which(row, name):
    number, is_tied = tier(row, name)
    return f"one of your {nth(number)} choices" if is_tied else f"your {nth(number)} choice"


class Facts:
    """`old` are the published pairs, if this amends them. `base` are those before filling."""

    def __init__(self, given, seed, found, seen, old=None, moves=None):
        self.given, self.seed, self.seen, self.old, self.moves = given, seed, seen, old, moves
        self.pairs, self.filled = frozenset(found), frozenset(found.filled)
        self.base, self.held = self.pairs - self.filled, Counter(p for _, p in self.pairs)
        self.lost, self.gained = (old - self.pairs, self.pairs - old) if moves else ((), ())
        rows = given.choosers.values()
        self.projects_rank = any(len(row) > 1 for row in rows)
        self.is_amended = moves is not None

    def note(self, kind, is_so=True):
        self.seen[kind] += bool(is_so)
        return is_so

    def is_closed(self, project):
        given = self.given
        may_close = project not in (*given.must_run, *given.cancelled)
        return may_close and bool(given.minimum.get(project)) and not self.held[project]

    def limits(self, pair, matching):
        """Those around a pair, the narrowest first."""
        given, (student, project) = self.given, pair
        here, chooser = {it for it in matching if it[1] == project}, given.chooser(project)
        caps = given.caps.get(project, {})
        for group in sorted(caps, key=lambda it: len(given.groups[it])):
            if student in (members := given.groups[group]):
                yield Limit("cap", group, caps[group], {it for it in here if it[0] in members})
        yield Limit("places", project, given.places[project], here)
        if given.projects:
            own = {it for it in matching if given.chooser(it[1]) == chooser}
            yield Limit("load", chooser, given.loads[chooser], own)

    def wants(self, pair, matching):
        return pair not in matching and self.given.given_up(pair, matching) is not None

    def missed(self, student):
        row = self.given.students[student]
        return [p for tie in row for p in tie if self.wants((student, p), self.pairs)]

    def ruled_out(self, pair):
        given, (student, project) = self.given, pair
        causes = {
            "withdrawn": student in given.withdrawn,
            "cancelled": project in given.cancelled,
            "barred": pair in given.barred,
            "not-open": not given.is_eligible(*pair),
            "fixed": sum(s == student for s, _ in given.fixed) == given.wanted[student],
        }
        return next((cause for cause, is_so in causes.items() if is_so), None)

    def refusal(self, pair):
        """Why a project did not take a student who wants it, and any limit that was full."""
        given, (student, project) = self.given, pair
        if given.right_rank(pair) == LAST:
            return "not-listed", None
        if not given.places[project]:
            return "no-places", None
        if self.is_closed(project):
            return "closed", None
        own = given.given_up(pair, self.base)
        for limit in self.limits(pair, self.base - own):
            if len(limit.inside) == limit.most:
                gap = self.cutoff(limit) - given.right_rank(pair)
                assert gap <= 0 or self.is_amended
                return "kept" if gap > 0 else "full" if gap else "lost-tie", limit
        if any(sum(it[1] == p for it in self.base) <= given.minimum.get(p, 0) for _, p in own):
            return "needed", None
        assert self.moves == "none"
        assert any(it[0] == student for it in self.base & self.old)
        return "unmoved", None

    def cutoff(self, limit):
        return max(map(self.given.right_rank, limit.inside - self.given.fixed), default=0)

    def turn(self, pair):
        def order(it):
            ticket = sha256(f"{self.seed}\0left\0{it[0]}".encode()).hexdigest()
            return self.given.right_rank(it), ticket

        line = (it for it in self.given.acceptable if it[1] == pair[1])
        return sum(self.wants(it, self.pairs) and order(it) <= order(pair) for it in line)

    def room(self, project):
        if project in self.given.cancelled or self.is_closed(project):
            return 0
        return min(it.most - len(it.inside) for it in self.limits((None, project), self.pairs))

    def not_running(self, project, ranks):
        least = self.given.minimum[project]
        if not ranks:
            return "is not running"
        if sum(it[1] == project and not self.ruled_out(it) for it in self.given.acceptable) < least:
            return f"is not running, as it did not reach its minimum of {least}"
        cause = f": .*(it had [0-{least - 1}] of the {least} needed|at least {least}, .* closed)"
        return "is not running" + cause * (not self.is_amended)

    def complaints(self):
        """One who was moved by hand has none, but others may have one about that move."""
        given = self.given
        if not self.is_amended:
            return given.blocking(self.base)
        loose = replace(given, fixed=given.fixed & self.old)
        pairs = (it for it in given.acceptable if not self.ruled_out(it))
        return {it for it in pairs if loose.blocks(it, self.pairs)}


class ToStudent:
    def __init__(self, facts, student, ranks):
        self.facts, self.given, self.student, self.ranks = facts, facts.given, student, ranks
        self.row, self.turns, self.lost_a_tie = self.given.students[student], [], False

    def __iter__(self):
        facts, student = self.facts, self.student
        if facts.note("withdrawn", student in self.given.withdrawn):
            yield "You are not placed, as you have been withdrawn."
            yield from self.changed()
            return
        yield from self.result()
        yield from self.changed()
        for project in facts.missed(student):
            yield f"{which(self.row, project)}, {project}, {self.why((student, project))}."
        if self.lost_a_tie and not facts.is_amended:
            yield f"Ties were (broken by lottery with seed {facts.seed}|settled by a search [^.]*)."
        if self.turns:
            facts.note("a later turn", self.turns[0][1] > 1)
            yield on_the_lists(self.turns)

    def result(self):
        facts, given = self.facts, self.given
        own = [it for it in facts.pairs if it[0] == self.student]
        own.sort(key=lambda it: (given.left_rank(it), it[1]))
        if not own:
            yield f"You are not placed{', as you had no choices on your list' * (not self.row)}."
            return
        yield f"You are placed with {'; and with '.join(map(self.held, own))}."
        if facts.note("filled with no list", own[0] in facts.filled and not self.row):
            yield "It was not among your choices, as we had none from you, but it was still free."
        elif facts.note("filled", own[0] in facts.filled):
            yield from ["It was not among your choices."] * (given.left_rank(own[0]) == LAST)
            yield "You had been left without a place, and this one was still free."
        if given.projects:
            yield f"Your supervisor is {given.chooser(own[0][1])}."

    def held(self, pair):
        words, is_fixed = pair[1], self.facts.note("fixed", pair in self.given.fixed)
        if self.given.left_rank(pair) < LAST:
            words += f", {which(self.row, pair[1])}"
        elif not (is_fixed or pair in self.facts.filled):
            words += ", from among the projects that you did not list"
        return words + ", as fixed by the organisers" * is_fixed

    def changed(self):
        facts = self.facts
        lost, gained = (
            [it for it in m if it[0] == self.student] for m in (facts.lost, facts.gained)
        )
        if lost:
            each = "|".join(it[1] + LOSSES[self.loss(it, gained)] for it in lost)
            places = "; or with ".join([f"({each})"] * len(lost))
            yield f"This is a change: you no longer have your place with {places}."
        elif facts.note("gained", gained):
            places = joined([f"({'|'.join(p for _, p in gained)})"] * len(gained))
            yield f"This is a change: until now you had no place with {places}."

    def loss(self, pair, gained):
        facts, given = self.facts, self.given
        if (cause := facts.ruled_out(pair)) == "withdrawn":
            return "up"
        holders = {it for it in facts.old if not facts.ruled_out(it)} | given.fixed
        if not cause and any(len(it.inside) > it.most for it in facts.limits(pair, holders)):
            cause = "cut"
        assert cause or any(given.left_rank(it) < given.left_rank(pair) for it in gained)
        facts.note(f"lost: {cause or 'up'}")
        return cause or "up"

    def why(self, pair):
        facts, project, limit = self.facts, pair[1], None
        public = {
            "cancelled": project in self.given.cancelled,
            "no-places": not self.given.places[project],
            "closed": facts.is_closed(project),
        }
        kind = next(filter(public.get, public), facts.ruled_out(pair))
        if not (kind or self.ranks):
            return "was not offered to you"
        if not kind:
            kind, limit = facts.refusal(pair)
        facts.note(f"missed: {kind}")
        if kind == "closed":
            return facts.not_running(project, self.ranks)
        if kind == "not-open":
            return f"was not open to you: it is for {' or '.join(self.given.open_to[project])}"
        if limit and limit.most:
            self.turns.append((project, facts.turn(pair)))
        return self.full(pair, kind, limit) if limit else REASONS[kind]

    def full(self, pair, kind, limit):
        facts, most, fixed = self.facts, limit.most, len(limit.inside & self.given.fixed)
        words = {
            "places": "filled "
            + {1: "its one place", 2: "both places"}.get(most, f"all {most} places"),
            "load": f"had room, but {limit.name} had reached their limit of {most}",
            "cap": f"had reached its limit of {most} from the group {limit.name}",
        }[limit.kind]
        if facts.note("all fixed", fixed == most > 0):
            return rf"{words} \({({1: '', 2: 'both '}).get(most, 'all ')}fixed by the organisers\)"
        last = "the last one taken" + " from that group" * (limit.kind == "cap")
        if facts.note(f"{limit.kind} beside fixed", fixed):
            words, last = rf"{words} \({fixed} fixed by the organisers\)", f"{last} for the rest"
        return words + self.standing(pair, kind, limit, last) if most else words

    def standing(self, pair, kind, limit, last):
        facts, given = self.facts, self.given
        rank, cutoff = given.right_rank(pair), facts.cutoff(limit)
        if kind == "kept":
            own = [{it for it in m if it[0] == self.student} for m in (facts.old, facts.pairs)]
            stayed = own[0] == own[1] and len(own[0]) == given.wanted[self.student]
            if facts.note("stayed", stayed and facts.moves == "none"):
                return ", and those who already had a place were not moved"
            worse = {it for it in limit.inside - given.fixed if given.right_rank(it) > rank}
            holders = {(s, given.chooser(p)) for s, p in facts.old}
            were_there = any((s, given.chooser(p)) in holders for s, p in worse)
            assert were_there or facts.moves == "none" or any(given.minimum.values())
            return ", and nobody was moved out to make room"
        if kind == "lost-tie":
            self.lost_a_tie, tied = True, f": you were tied with {last}"
            if facts.is_amended:
                return tied
            return f"({tied}, and lost the tie{'|, and you lost the draw' * (cutoff == 1)})"
        row = given.choosers[given.chooser(pair[1])]
        place = f"any of the projects of {given.chooser(pair[1])}" if given.projects else "it"
        listed = "on the list" if has_season(given) else "considered"
        among = f"(of the {sum(map(len, row))} students {listed} for {place}, )"
        among += "?" * (tier(row, self.student)[0] == rank and not given.projects)
        return f": {among}you were ranked {nth(rank)}, and {last} was ranked {nth(cutoff)}"


def has_season(given):
    return bool(given.fixed or given.barred or given.open_to or given.withdrawn or given.cancelled)


class ToProject:
    def __init__(self, facts, project, ranks):
        self.facts, self.given, self.project, self.ranks = facts, facts.given, project, ranks
        self.row = self.given.choosers[self.given.chooser(project)]
        self.you = "you" if facts.projects_rank and not self.given.projects else project
        self.own = [it for it in facts.pairs if it[1] == project]

    def __iter__(self):
        facts, project, you = self.facts, self.project, self.you
        is_closed = facts.is_closed(project) and self.given.places[project]
        if is_closed or project in self.given.cancelled:
            why = facts.not_running(project, self.ranks) if is_closed else "is cancelled"
            yield f"The project {project} {why}."
            yield from self.changed()
            return
        self.own.sort(key=lambda it: (self.given.right_rank(it) * facts.projects_rank, it[0]))
        if count := len(self.own):
            are = "1 student is" if count == 1 else f"{count} students are"
            yield f"{are} placed with {you}: {'; '.join(map(self.held, self.own))}."
        else:
            because = ", as no places were offered" * (not self.given.places[project])
            yield f"No student is placed with {you}{because}."
        yield from self.changed()
        if room := facts.room(project):
            yield f"There is room for {room} more."
        if self.ranks and facts.projects_rank and (wanted := self.wanted()):
            yield self.passed_over(Counter(map(self.cause, wanted)))

    def held(self, pair):
        origin = ", as fixed by the organisers" * (pair in self.given.fixed)
        origin += ", given a place that was still free" * (pair in self.facts.filled and self.ranks)
        if not self.facts.projects_rank:
            return f"student {pair[0]}{origin}"
        if self.given.right_rank(pair) < LAST:
            return f"student {pair[0]}, {which(self.row, pair[0])}{origin}"
        return f"student {pair[0]}{origin or ', from among the students that you did not list'}"

    def changed(self):
        both = ("Newly placed", self.facts.gained), (f"No longer with {self.you}", self.facts.lost)
        for words, pairs in both:
            if names := sorted(f"student {s}" for s, p in pairs if p == self.project):
                yield f"{words}: {joined(names)}."

    def wanted(self):
        given, has_room = self.given, len(self.own) < self.given.places[self.project]
        worst = max(map(given.right_rank, set(self.own) - given.fixed), default=0)
        pairs = [(s, self.project) for tie in self.row for s in tie]
        return [
            it for it in pairs if it not in self.own and (has_room or given.right_rank(it) < worst)
        ]

    def reason(self, pair):
        facts = self.facts
        if cause := facts.ruled_out(pair):
            return cause, None
        if self.given.left_rank(pair) == LAST:
            return "not-listed", None
        return facts.refusal(pair) if facts.wants(pair, facts.base) else ("content", None)

    def cause(self, pair):
        kind, _ = self.reason(pair)
        if kind in ("needed", "full", "lost-tie"):
            return "limited"
        return {"not-listed": "not listing", "content": kind}.get(kind, "unavailable")

    def passed_over(self, causes):
        words = {
            "not listing": f"did not list {self.you}",
            "content": "did at least as well elsewhere",
            "limited": "could not come within the limits and minimums",
            "unavailable": "could not come because of a withdrawal or the organisers’ rules",
        }
        self.facts.seen.update(f"passed over: {cause}" for cause in causes)
        told = joined(f"{causes[it]} {words[it]}" for it in words if causes[it])
        if causes.total() == 1:
            return f"On your list was one other whom you would have taken, who {told[2:]}."
        return f"On your list were {causes.total()} others whom you would have taken: {told}."


def check_letters(facts, found):
    for side, reader in (("left", ToStudent), ("right", ToProject)):
        for ranks in (True, False):
            letters = found.letters(side, ranks)
            for letter in letters:
                says(letter.text, reader(facts, letter.agent, ranks))
                assert side == "right" or not re.search(r"student \d", letter.text)
            facts.seen["letters"] += len(letters)
        if facts.is_amended:
            told = {letter.agent for letter in found.letters(side, changed=True)}
            assert told == {pair[side == "right"] for pair in facts.lost | facts.gained}


def result(facts):
    given, placed = facts.given, len(dict(facts.pairs))
    students = set(given.students) - set(given.withdrawn)
    places = [n for p, n in given.places.items() if p not in given.cancelled]
    yield f"Placed: {placed} of {counted(len(students), 'student')}."
    for words, count in {
        "Of those, given a free place after being left without one: {}.": len(facts.filled),
        "Not placed: {}.": len(students) - placed,
        "Withdrawn, and not counted here: {}.": len(set(given.withdrawn)),
        "Some have several places, and there are {} pairs in all.": len(facts.pairs)
        * (len(facts.pairs) > placed),
    }.items():
        yield from [words.format(count)] * (count > 0)
    yield f"On offer: {counted(len(places), 'project')}, with {counted(sum(places), 'place')}."
    yield from ["There are too few places for everyone."] * (sum(places) < len(students))


def changes(facts, complaints):
    lost, gained = (Counter(s for s, _ in each) for each in (facts.lost, facts.gained))
    counts = {
        "Moves": lost & gained,
        "Places newly given": gained - lost,
        "Places given up or lost": lost - gained,
    }
    yield from (f"{words}: {each.total()}." for words, each in counts.items() if each)
    yield from ["Nobody's place has changed."] * (not lost + gained)
    if by_hand := facts.note("by hand", sorted(facts.given.fixed - facts.old)):
        yield f"By hand: {', '.join(f'{s} to {p}' for s, p in by_hand)}."
    if facts.note("a complaint", complaints):
        each = "; ".join(f"student {s} about {p}" for s, p in complaints[:12])
        yield rf"These could complain, [a-z, ]*: {each}(; and \d+ more)?."
    else:
        yield "Within the rules, there is no student and project who would both rather [a-z ]*."


def free_places(facts, rooms):
    given, total = facts.given, sum(rooms.values())
    if given.projects:
        loads = Counter(given.chooser(p) for _, p in facts.pairs)
        total = sum(
            min(most - loads[name], sum(n for p, n in rooms.items() if given.chooser(p) == name))
            for name, most in given.loads.items()
        )
    where = f" can still be taken, with {counted(len(rooms), 'project')}."
    yield counted(total, "place") + where if total else "No place can still be taken."
    places = {p: n for p, n in given.places.items() if p not in given.cancelled}
    closed = sum(n for p, n in places.items() if facts.is_closed(p))
    over = sum(places.values()) - len(facts.pairs) - total - closed
    for idle, cause in ((closed, "a closure"), (over, "a supervisor's limit")):
        if idle:
            yield f"That leaves out {counted(idle, 'empty place')} that {cause} puts out of use."


def check_summary(facts, found):
    given, summary = facts.given, found.summary()
    rooms = {p: room for p in given.places if (room := facts.room(p))}
    assert found.free_places() == rooms
    assert set(found.complaints) == facts.complaints()
    says(summary["Result"], result(facts))
    says(summary["Free places"], free_places(facts, rooms))
    says(summary.get("Changes", ""), changes(facts, found.complaints) if facts.is_amended else ())
    running = [p for p in given.minimum if not (facts.is_closed(p) or p in given.cancelled)]
    short = [
        (p, facts.held[p], given.minimum[p]) for p in running if facts.held[p] < given.minimum[p]
    ]
    told = re.findall(r"(p\d) \((\d) of (\d)\)", summary.get("Under the minimum", ""))
    assert [(p, int(a), int(b)) for p, a, b in told] == facts.note("short", short)
    closed = re.findall(r"(p\d) \(minimum", summary.get("Not running", ""))
    assert closed == list(filter(facts.is_closed, given.places))
    best = {}
    for student, project in facts.pairs:
        best[student] = min(
            best.get(student, LAST), tier(given.students[student], project)[0] or LAST
        )
    tally = re.findall(
        r"(\w+ choice|not on their list): (\d)", summary.get("Student choices", "").lower()
    )
    labels = (f"{nth(it)} choice" if it < LAST else "not on their list" for it in best.values())
    assert {label: int(count) for label, count in tally} == Counter(labels)
    if not facts.is_amended:
        apart = ", apart from the free places given out afterwards," * bool(facts.filled)
        assert summary["Method"].startswith(f"The allocation{apart} is stable")
    if search := re.search(r"(given out, )?it places (\d)", summary.get("Ties", ""), re.IGNORECASE):
        assert int(search[2]) == len(facts.base)
        assert bool(search[1]) == bool(facts.note("a search, filled", facts.filled))


def explained(facts, pair, side, kind, limit):
    given, (student, project) = facts.given, pair
    if kind in EXPLAINED:
        facts.note(f"explained: {kind}")
        reader = f"student {student}" if side == "left" else project
        least = given.minimum.get(project)
        return EXPLAINED[kind].format(
            student=student, project=project, reader=reader, minimum=least
        )
    rank, fixed = given.right_rank(pair), 0
    if kind == "content":
        own = {it for it in facts.base if it[0] == student}
        rank, cutoff = given.left_rank(pair), max(map(given.left_rank, own - given.fixed))
        fixed, most = len(own & given.fixed), given.wanted[student]
    else:
        fixed, most, cutoff = len(limit.inside & given.fixed), limit.most, facts.cutoff(limit)
    if fixed == most:
        return "is out of reach, as fixed pairs take up .*" if most else ".*( nobody| cap of 0 .*)."
    aside = f" The cut-off leaves out {counted(fixed, 'fixed pair')}." * (fixed > 0)
    full = f"(its one|their one|{most})" if most == 1 else most
    if rank == cutoff:
        return f".* {full} .* lost a tie[^.]*.{aside}"
    return rf".* {full} .* (at|ranks) {rank}\b[^.]* cut-off was rank {cutoff}.{aside}"


def check_explanation(facts, found, agent, side):
    given = facts.given
    why, is_later = found.explain(agent, side), facts.is_amended or facts.filled
    own = {pair for pair in facts.pairs if pair[side == "right"] == agent}
    for told, pairs in ((why.partners, own), (why.fixed, given.fixed), (why.filled, facts.filled)):
        assert set(told) == {pair[side == "left"] for pair in own & pairs}
    if agent in (*given.withdrawn, *given.cancelled):
        says(str(why), [rf"\w+ {agent} is {'withdrawn' if side == 'left' else 'cancelled'}."])
        return
    if side == "left":
        pairs = [(agent, project) for project in facts.missed(agent)]
        reasons = {
            it: (c, None) if (c := facts.ruled_out(it)) else facts.refusal(it) for it in pairs
        }
    else:
        reader = ToProject(facts, agent, True)
        reasons = {it: reader.reason(it) for it in reader.wanted() if not facts.is_closed(agent)}
        if given.projects:  # the others applied to another project of the supervisor
            reasons = {it: each for it, each in reasons.items() if each[0] != "not-listed"}
    lines = [line for line in str(why).splitlines() if line.startswith("- ")]
    for line, choice, (pair, reason) in zip(lines, why.choices, reasons.items(), strict=True):
        name = pair[1] if side == "left" else f"student {pair[0]}"
        says(line.partition(": ")[2], [name, explained(facts, pair, side, *reason)])
        if not (is_later or why.ties or any(given.minimum.values())):
            assert choice.possible == any(pair in each for each in given.stable)
    assert not (is_later and "stable" in str(why))


def check_discretion(facts, found, chance):
    """Without ranks, a student's letter is the same whatever the projects and the others wrote."""
    given, student = facts.given, chance.choice(list(facts.given.students))
    if facts.filled or facts.is_amended:
        return
    everyone = [[each] for each in given.students]
    other = replace(
        given,
        students={
            s: row if s == student else [[p] for t, p in facts.pairs if t == s]
            for s, row in given.students.items()
        },
        choosers={name: chance.sample(everyone, len(everyone)) for name in given.choosers},
    )
    again = adopted(other.market(seed=1, nouns=NOUNS), csv(("left", "right"), *facts.pairs))
    assert again.letters(ranks=False)[student] == found.letters(ranks=False)[student]
    facts.note("a letter unchanged")


def amended(given, old, seed, turn):
    """A week later, perhaps with new bounds on who may go where, or a move by hand."""
    chance = random.Random(f"round {seed} {turn}")
    choosers = {name: [it for it in row if it != [9]] for name, row in given.choosers.items()}
    later = a_week_later(replace(given, choosers=choosers), f"{seed} {turn}")
    later = with_rules(later, ["open_to"] * (chance.random() < 0.2), chance)
    moves, market = chance.choice(["up", "none"]), later.market(seed=seed, nouns=NOUNS)
    pair = chance.choice(list(later.students)), chance.choice(list(later.places))
    options = {"moves": moves, "fill": chance.random() < 0.3}
    with suppress(InputError):
        if chance.random() < 0.5:
            found = amend(market, old, by_hand=[pair], **options)
            fixed = {it for it in later.fixed if it[0] != pair[0]} | {pair}
            return replace(later, fixed=frozenset(fixed)), found, moves
    return later, amend(market, old, **options), moves


def rounds(seed, seen):
    chance = random.Random(f"letters {seed}")
    is_searched = chance.random() < 0.15
    given = seasoned(seed, ties=chance.choice([0, 0.3]), ranks=not is_searched)
    if chance.random() < 0.3:
        given.students[chance.randrange(5)] = []
    ties = {"ties": "most-placed", "tie_effort": 0} if is_searched else {}
    try:
        market = given.market(seed=seed, nouns=NOUNS, **ties)
        found = allocate(market, chance.choice(["left", "right"]), fill=chance.random() < 0.4)
    except NoStableMatching:
        return
    yield Facts(given, seed, found, seen), found
    for turn in range(2):
        old = frozenset(found)
        given, found, moves = amended(given, found, seed, turn)
        yield Facts(given, seed, found, seen, old, moves), found


def check_market(seed, seen):
    for facts, found in rounds(seed, seen):
        seen["allocations"] += 1
        check_letters(facts, found)
        check_summary(facts, found)
        check_discretion(facts, found, random.Random(seed))
        for side, agents in (("left", facts.given.students), ("right", facts.given.places)):
            for agent in agents:
                check_explanation(facts, found, agent, side)
                seen["explanations"] += 1


def test_all_that_is_said_of_a_season_is_true():
    seen = Counter()
    for seed in SEEDS if len(SEEDS) > 100 else SEEDS[:65]:
        try:
            check_market(seed, seen)
        except Exception as error:
            error.add_note(f"The seed is {seed}.")
            raise
    print({kind: seen[kind] for kind in ("allocations", "letters", "explanations")})
    assert [kind for kind in KINDS if not seen[kind]] == []


def test_a_place_that_has_gone_from_the_market_is_named():
    found = amend(Market({"a": ["y"]}), [("a", "x")])
    assert found.letters()[0].text.endswith("your place with x, which is no longer on offer.")


def test_one_who_is_given_a_free_place_has_not_gained_on_the_lottery():
    lists = {"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]], "y": []}
    found = allocate(Market(*lists, ties="improve", seed=1), fill=True)
    assert found.filled
    assert "no left agent could gain on the lottery" in found.summary()["Ties"]
