"""Whether what an allocation says is so, given only the original input and the pairs.

Each check of a claim gives back what its sentences must say. In those patterns, "..." stands for
words that hold no name and no number, so the text can carry neither more nor fewer than the claims.
"""

import re
from collections import Counter
from itertools import takewhile

from allstable.explain import claims
from tests.allocation.facts import UNLISTED
from tests.allocation.inputs import NAMES, NO_PROJECTS, NO_STUDENTS

MOST_CHOICES = 25
ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
FACT = re.compile(rf"\d|\b(?:{'|'.join([*NAMES, *ORDINALS])})\b", re.IGNORECASE)


def nth(number):
    if number <= len(ORDINALS):
        return ORDINALS[number - 1]
    return f"{number}{'th' if number < 21 else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def counted(number, noun):
    return f"{number} {noun}{'s' * (number != 1)}"


def some(names, most=6):
    names = list(names)
    joined = ("; " if "," in names[0] else ", ").join(names[:most])
    return joined + (f" and {len(names) - most} more" if len(names) > most else "")


def joined(parts):
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def on_the_lists(turns):
    lines = (f"{nth(turn)} for {project}" for project, turn in turns)
    return f"You are {joined(lines).replace(' for ', ' on the waiting list for ', 1)}."


def says(text, patterns):
    pattern = " ".join(patterns)
    if text.lower() == pattern.lower():
        return
    found = re.fullmatch(re.escape(pattern).replace(r"\.\.\.", "([^.]*?)"), text, re.IGNORECASE)
    assert found, f"{text!r} is not {pattern!r}"
    assert not any(map(FACT.search, found.groups())), f"{text!r} has more than {pattern!r}"


class Checker:
    """`is_chosen` if allstable chose the pairs. `seen` counts the kinds of statement checked."""

    def __init__(self, facts, pairs, is_chosen, seen):
        self.facts, self.given, self.pairs = facts, facts.given, set(pairs)
        self.is_chosen, self.seen = is_chosen, seen
        assert facts.is_valid(self.pairs)
        self.blocking = facts.blocking(self.pairs)

    def partners(self, agent):
        return self.facts.partners(agent, self.pairs)

    def wanted(self, agent):
        """The names that the agent wrote down and would rather have, best first."""
        written = self.facts.lists[agent].number
        return [name for name in written if self.facts.wants(agent, name, self.pairs)]

    def letter(self, letter, said, ranks):
        reader = letter.agent
        check = self._to_student if letter.side == "left" else self._to_project
        says(letter.text, check(reader, list(said), ranks))
        held = said[0].partners if isinstance(said[0], claims.Placed) else ()
        numbered = [choice for choice in held if choice.number is not None]
        assert letter.partners == tuple(choice.name for choice in held)
        assert letter.choices == tuple(choice.number for choice in numbered)
        assert letter.ranks == tuple(self.facts.lists[reader].rank(c.name) for c in numbered)
        peers = self.facts.students if letter.side == "left" else self.facts.projects
        named = set(re.findall(r"\w+", letter.text)) - {reader, *letter.partners}
        assert not named & {*peers, *self.facts.students, *NO_STUDENTS}
        self.seen.update(["letters", *["claims"] * len(said), *(type(c).__name__ for c in said)])

    # On either side

    def _unlisted(self, reader):
        is_student = reader in self.facts.students
        cutoff = self.facts.cutoff(self.given.students if is_student else self.given.choosers)
        listed = "list" if cutoff is None else f"score above the cut-off of {cutoff}"
        return f"the {'projects' if is_student else 'students'} that you did not {listed}"

    def _choice(self, reader, choice):
        own = self.facts.lists[reader]
        assert choice[1:] == (own.number.get(choice.name, 0), own.is_tied(choice.name), None)
        if not choice.number:
            self.seen["an unlisted partner"] += 1
            return f"from among {self._unlisted(reader)}"
        self.seen["a tied choice"] += choice.is_tied
        number = nth(choice.number)
        return f"one of your {number} choices" if choice.is_tied else f"your {number} choice"

    def _held(self, reader, claim, is_ranked):
        names = [choice.name for choice in claim.partners]
        assert sorted(names) == sorted(self.partners(reader))
        if not is_ranked:
            in_order = [student for student in self.facts.students if student in names]
            assert claim.partners == tuple(claims.Choice(student, None) for student in in_order)
            return names
        level = self.facts.lists[reader].level
        assert names == sorted((name for name in self.facts.lists if name in names), key=level.get)
        return [f"{choice.name}, {self._choice(reader, choice)}" for choice in claim.partners]

    def _closed(self, project, claim, ranks):
        facts, (minimum, cause, had) = self.facts, claim
        assert facts.is_closed(project, self.pairs)
        assert minimum == self.given.minimum[project]
        assert (had is not None) == (cause == "rule")
        self.seen[f"Closed {cause}"] += 1
        if cause is None:
            assert not (ranks and self.is_chosen)
            return "is not running"
        assert ranks
        if cause == "too-few":
            assert facts.applicants(project) < minimum
            return f"is not running, as it did not reach its minimum of {minimum}"
        assert not self.blocking
        assert (cause == "search") == (self.given.ties == "most-placed")
        if cause == "search":
            return f"is not running: it needs at least {minimum}, and the search ... left it closed"
        assert had == facts.closed_by_rule[project]
        return f"is not running: ..., and at its turn it had {had} of the {minimum} needed"

    # To a student

    def _to_student(self, student, said, ranks):
        first, *rest = said
        missed = list(takewhile(lambda claim: isinstance(claim, claims.Missed), rest))
        last, whys = rest[len(missed) :], [claim.why for claim in missed]
        yield self._result(student, first)
        is_cut = self._is_cut(student, [claim.choice.name for claim in missed])
        for choice, why in missed:
            because = self._why(student, choice.name, why, ranks)
            yield f"{self._choice(student, choice)}, {choice.name}, {because}."
        ties = [w for w in whys if isinstance(getattr(w, "standing", None), claims.LostTie)]
        if last and isinstance(last[0], claims.TiesBroken):
            assert ties
            yield self._ties_broken(student, missed, last.pop(0))
        else:
            assert not (ties and self.is_chosen)
            assert not any(why.standing.draw for why in ties)
        if is_cut:
            assert isinstance(last.pop(0), claims.CutShort)
            yield "Your further choices are not explained here."
        turns = tuple(self._turns(student, missed))
        assert not turns or last.pop() == claims.Waiting(turns)
        if last:
            [claim] = last
            assert ranks
            assert isinstance(claim, claims.NoOtherPlace)
            assert self._had_no_other_place(student)
            yield f"None of {self._unlisted(student)} had a place for you."
        elif ranks and not self.blocking:
            assert not self._had_no_other_place(student)
        if turns:
            self.seen["a later turn"] += turns[0][1] > 1
            yield on_the_lists(turns)

    def _turns(self, student, missed):
        """At each choice that was full, unless its limit is 0."""
        facts = self.facts
        for project in (c.name for c, why in missed if isinstance(why, claims.Full) and why.most):
            line = [
                s for s, p in facts.acceptable if p == project and facts.wants(s, p, self.pairs)
            ]
            mine = facts.standing(project, student)
            yield project, sum(facts.standing(project, each) <= mine for each in line)

    def _result(self, student, claim):
        if isinstance(claim, claims.Placed):
            held = "; and with ".join(self._held(student, claim, True))
            assert claim.supervisor == self.given.supervisor.get(claim.partners[0].name)
            more = f" Your supervisor is {claim.supervisor}." if claim.supervisor else ""
            return f"You are placed with {held}.{more}"
        own, cutoff = self.facts.lists[student], self.facts.cutoff(self.given.students)
        assert isinstance(claim, claims.NotPlaced)
        assert not self.partners(student)
        self.seen[f"NotPlaced {claim.cause}{' over a cutoff' * bool(claim.cutoff)}"] += 1
        if not self.given.wanted[student]:
            assert claim == ("no-places", None)
            return "You are not placed, as you were entered for no places."
        if own.number or own.level:
            assert claim == (None, None)
            return "You are not placed."
        assert claim == ("no-choices", cutoff)
        if cutoff is None:
            return "You are not placed, as you had no choices on your list."
        return f"You are not placed, as you scored none ... above the cut-off of {cutoff}."

    def _is_cut(self, student, told):
        """Every better choice is told once and in order, until the letter is long enough."""
        wanted, number = self.wanted(student), self.facts.lists[student].number
        assert len(told) == len(set(told))
        assert set(told) <= set(wanted)
        assert [number[name] for name in told] == [number[name] for name in wanted[: len(told)]]
        if len(told) < len(wanted):
            assert len(told) + len(self.partners(student)) >= MOST_CHOICES
        return len(told) < len(wanted)

    def _had_no_other_place(self, student):
        others = [p for p, level in self.facts.lists[student].level.items() if level == UNLISTED]
        return bool(others) and all(
            self.facts.wants(student, p, self.pairs) and (student, p) not in self.blocking
            for p in others
        )

    def _why(self, student, project, why, ranks):
        facts, kind = self.facts, type(why)
        self.seen[kind.__name__] += 1
        assert (kind is claims.NotOffered) == (project in NO_PROJECTS)
        if kind is claims.NotOffered:
            return "was not among the projects on offer"
        assert (kind is claims.NoPlaces) == (self.given.places[project] == 0)
        if kind is claims.NoPlaces:
            return "has no places"
        assert (kind is claims.Closed) == facts.is_closed(project, self.pairs)
        if kind is claims.Closed:
            return self._closed(project, why, ranks)
        assert (kind is claims.Withheld) == (not ranks)
        if kind is claims.Withheld:
            return "was not offered to you"
        assert (kind is claims.NotListed) == (student not in facts.lists[project].level)
        if kind is claims.NotListed:
            assert why.cutoff == facts.cutoff(self.given.choosers)
            self.seen["NotListed over a cutoff"] += why.cutoff is not None
            scored = f"did not score you above the cut-off of {why.cutoff}"
            return "did not list you" if why.cutoff is None else scored
        assert (kind is claims.Blocking) == ((student, project) in self.blocking)
        if kind is claims.Blocking:
            return "would have taken you, so this allocation is not stable"
        assert (kind is claims.Needed) == facts.fits(facts.moved(student, project, self.pairs))
        if kind is claims.Needed:
            assert facts.is_needed(student, self.pairs)
            return "had room, but without you your own would have been under its minimum"
        return self._full(student, project, why)

    def _limit(self, student, project, why):
        [limit] = [
            limit
            for limit in self.facts.limits
            if limit[:3] == why[:3] and limit.taken([(student, project)])
        ]
        return limit

    def _full(self, student, project, why):
        limit = self._limit(student, project, why)
        taken = limit.taken(self.pairs)
        assert not why.fixed
        assert len(taken) == limit.most
        assert student not in taken
        self.seen[f"Full {limit.kind} {type(why.standing).__name__ if taken else 'of 0'}"] += 1
        if limit.kind == "places":
            places = {1: "its one place", 2: "both places"}
            full = f"filled {places.get(limit.most, f'all {limit.most} places')}"
        elif limit.kind == "load":
            assert len(self.partners(project)) < self.given.places[project]
            full = f"had room, but {limit.name} had reached their limit of {limit.most}"
        else:
            full = f"had reached its limit of {limit.most} from the group {limit.name}"
        assert (why.standing is None) == (not taken)
        if why.standing is None:
            return full
        whose = " from that group" * (limit.kind == "cap")
        if isinstance(why.standing, claims.Outranked):
            return f"{full}: {self._outranked(student, project, taken, why.standing, whose)}"
        level = self.facts.lists[project].level
        assert level[student] == max(level[each] for each in taken)
        if not why.standing.draw:
            assert why.standing.by_rule or not self.is_chosen
            lost = ", and lost the tie" * why.standing.by_rule
            return f"{full}: you were tied with the last one taken{whose}{lost}"
        mine = self.facts.standing(project, student)
        last = max(self.facts.standing(project, each) for each in taken)
        assert self.given.ties == "lottery"
        assert {level[each] for each in taken} == {level[student]}
        assert last[:2] == mine[:2]
        assert last < mine
        self.seen[f"a lost draw by {self.given.draw}"] += 1
        return f"{full}, and you lost the draw"

    def _outranked(self, student, project, taken, standing, whose):
        theirs, (rank, cutoff, among, supervisor) = self.facts.lists[project], standing
        last = max(taken, key=theirs.level.get)
        assert theirs.level[student] > theirs.level[last]
        assert (rank is None) == (theirs.level[student] == UNLISTED)
        if rank is None:
            self.seen["Outranked as unlisted"] += 1
            score = self.facts.cutoff(self.given.choosers)
            listed = "listed" if score is None else f"scored above the cut-off of {score}"
            return f"you had not been {listed} for it, and all who were taken{whose} had"
        assert (rank, cutoff) == (theirs.rank(student), theirs.rank(last))
        assert supervisor == self.given.supervisor.get(project)
        words = f"you were ranked {nth(rank)}, and"
        words += f" the last one taken{whose} was ranked {nth(cutoff)}"
        self.seen["Outranked among some" if among else "Outranked as given"] += 1
        if among is None:
            assert self.given.choosers
            assert not supervisor
            assert (rank, cutoff) == (theirs.number[student], theirs.number[last])
            return words
        assert among == len(theirs.level)
        place = f"any of the projects of {supervisor}" if supervisor else "it"
        return f"of the {among} students considered for {place}, {words}"

    def _ties_broken(self, student, missed, claim):
        facts, rule = self.facts, self.given.ties if self.facts.has_ties else "priority"
        assert not self.blocking
        for choice, why in missed if rule in ("lottery", "order", "priority") else ():
            if isinstance(getattr(why, "standing", None), claims.LostTie):
                mine = facts.standing(choice.name, student)
                taken = self._limit(student, choice.name, why).taken(self.pairs)
                assert all(facts.standing(choice.name, each) < mine for each in taken)
        nobody_lost = rule == "improve" and not facts.against_lottery(self.pairs)[1]
        assert claim.nobody_lost == nobody_lost
        self.seen[f"TiesBroken {rule}{', and nobody lost' * nobody_lost}"] += 1
        first = "by the priorities given, then " * facts.priorities_apply
        if rule == "most-placed":
            return f"Ties were settled {first}by a search for the best result overall."
        if rule == "improve":
            kind = " that left no student worse off than the lottery had" * nobody_lost
            return f"Ties were settled {first}by a lottery, and then by exchanges{kind}."
        return self._how_broken(rule)

    def _how_broken(self, rule):
        seed = f"lottery with seed {self.given.seed}"
        seed += ", drawn for each list" * (self.given.draw == "list")
        how = {
            "priority": [],
            "order": ["in the order listed"],
            "lottery": [f"by {seed}"],
            "improve": [f"to improve on a {seed}"],
            "most-placed": [f"to place the most, from a {seed}"],
        }[rule]
        first = ["by the priorities given"] * self.facts.priorities_apply
        return f"Ties were broken {', then '.join(first + how)}."

    # To a project

    def _to_project(self, project, said, ranks):
        facts, (first, *rest) = self.facts, said
        you = "you" if facts.projects_rank and not self.given.supervisor else project
        if self.given.places[project] and facts.is_closed(project, self.pairs):
            assert [type(claim) for claim in said] == [claims.Closed]
            yield f"The project {project} {self._closed(project, first, ranks)}."
            return
        if isinstance(first, claims.Placed):
            held = self._held(project, first, facts.projects_rank)
            are = "1 student is" if len(held) == 1 else f"{len(held)} students are"
            yield f"{are} placed with {you}: {'; '.join(held)}."
        else:
            assert isinstance(first, claims.NotPlaced)
            assert not self.partners(project)
            assert first.cause == (None if self.given.places[project] else "no-places")
            because = ", as no places were offered" * bool(first.cause)
            yield f"No student is placed with {you}{because}."
        expected = []
        if room := facts.room([project], self.pairs):
            expected.append(claims.Room(room))
            yield f"There is room for {room} more."
        if ranks and facts.projects_rank and (wanted := self.wanted(project)):
            causes = Counter(self._passed_over(project, student) for student in wanted)
            expected.append(claims.PassedOver(*(causes[c] for c in claims.PassedOver._fields)))
            self.seen.update(f"PassedOver {cause}" for cause in causes)
            yield self._causes_in_words(causes, you)
        assert [(type(claim), claim) for claim in rest] == [(type(c), c) for c in expected]

    def _causes_in_words(self, causes, you):
        cutoff = self.facts.cutoff(self.given.students)
        listed = f"list {you}" if cutoff is None else f"score {you} above the cut-off of {cutoff}"
        words = {
            "unknown": "could not be found among the students",
            "not_listing": f"did not {listed}",
            "content": "did at least as well elsewhere",
            "limited": "could not come within the limits and minimums",
            "blocking": "would have come, so this allocation is not stable",
        }
        told = joined(f"{causes[cause]} {words[cause]}" for cause in words if causes[cause])
        if causes.total() == 1:
            return f"On your list was one other whom you would have taken, who {told[2:]}."
        return f"On your list were {causes.total()} others whom you would have taken: {told}."

    def _passed_over(self, project, student):
        if student in NO_STUDENTS:
            return "unknown"
        if (student, project) in self.blocking:
            return "blocking"
        if project not in self.facts.lists[student].number:
            return "not_listing"
        if not self.given.wanted[student]:
            return "limited"
        if not self.facts.wants(student, project, self.pairs):
            return "content"
        assert self.given.has_rules
        return "limited"

    # The whole

    def allocation(self, allocation):
        facts, summary = self.facts, allocation.summary()
        numbers = tuple(facts.lists[s].number.get(p, 0) for s, p in allocation.pairs)
        rooms = {project: facts.room([project], self.pairs) for project in facts.projects}
        assert allocation.choices == numbers
        assert allocation.unplaced == tuple(facts.unplaced(self.pairs))
        assert allocation.free_places() == {p: room for p, room in rooms.items() if room}
        topics = {
            "Result": self._totals(),
            "Student choices": self._students_choices(),
            "Project choices": self._projects_choices(),
            "Free places": self._free_places(sum(map(bool, rooms.values()))),
            "Not running": self._not_running(),
            "Method": self._method(),
            "Ties": self._ties(ties) if (ties := summary.get("Ties", "")) or self.is_chosen else (),
            "Rules": self._rules(),
            "Changes to the lists": self._changes(),
        }
        for topic, patterns in topics.items():
            says(summary.pop(topic, ""), patterns)
        assert not summary

    def _totals(self):
        given, unplaced = self.given, len(self.facts.unplaced(self.pairs))
        placed, places = len(given.wanted) - unplaced, sum(given.places.values())
        yield f"Placed: {placed} of {len(given.wanted)} students."
        if unplaced:
            yield f"Not placed: {unplaced}."
        if len(self.pairs) > placed:
            yield f"Some have several places, and there are {len(self.pairs)} pairs in all."
        yield f"On offer: {len(given.places)} projects, with {counted(places, 'place')}."
        if places < sum(map(bool, given.wanted.values())):
            yield "There are too few places for everyone."

    def _tally(self, levels):
        def label(level):
            if level == UNLISTED:
                return "not on their list"
            return f"{nth(level)} choice" if level <= 6 else "a later choice"

        return "; ".join(f"{each}: {n}" for each, n in Counter(map(label, sorted(levels))).items())

    def _students_choices(self):
        lists, placed = self.facts.lists, {student for student, _ in self.pairs}
        if best := [min(lists[s].level[p] for p in self.partners(s)) for s in placed]:
            at_best = " at best" * (len(best) < len(self.pairs))
            yield f"What the students got{at_best}. {self._tally(best)}."

    def _projects_choices(self):
        if self.given.merit:
            yield "They all went by one order of merit of the students."
        elif not self.facts.projects_rank:
            yield "They did not rank the students."
        elif levels := [self.facts.lists[p].level[s] for s, p in self.pairs]:
            yield f"Whom they got, place by place. {self._tally(levels)}."

    def _free_places(self, projects):
        total = self.facts.room(self.facts.projects, self.pairs)
        where = f" can still be taken, with {counted(projects, 'project')}."
        yield counted(total, "place") + where if total else "No place can still be taken."
        places = self.given.places
        closed = sum(places[each] for each in places if self.facts.is_closed(each, self.pairs))
        over = sum(places.values()) - len(self.pairs) - total - closed
        for idle, cause in ((closed, "a closure"), (over, "a supervisor's limit")):
            if idle:
                self.seen["places out of use"] += 1
                yield f"That leaves out {counted(idle, 'empty place')} that {cause} puts ...."

    def could_run(self):
        """The warning, if it is due."""
        facts = self.facts
        closed = [p for p in facts.projects if facts.is_closed(p, self.pairs)]
        if names := [project for project in closed if facts.could_run(project, self.pairs)]:
            self.seen["could have run"] += 1
            which = "any one of " * (len(names) > 1) + some(names)
            yield f"The students without a place could by themselves have filled {which}, ...."

    def _not_running(self):
        facts = self.facts
        listed = Counter(name for s in facts.students for name in facts.lists[s].number)
        if closed := [
            f"{project} (minimum {least}, listed by {listed[project]})"
            for project, least in self.given.minimum.items()
            if facts.is_closed(project, self.pairs)
        ]:
            yield f"{some(closed, 12)}."
        yield from self.could_run()

    def _method(self):
        given = self.given
        if cases := len(self.blocking):
            yield f"The allocation is not stable: it has {counted(cases, 'case')} of ...."
        else:
            yield "The allocation is stable: there is no ...."
        if self.is_chosen:
            assert not self.blocking
            if given.objective == "left" and given.ties in ("lottery", "order"):
                assert self.pairs == self.facts.first_result
            whom = {"left": "students", "right": "projects", "egalitarian": "both sides together"}
            yield f"It was chosen from the stable ... this aim: best for {whom[given.objective]}."

    def _ties(self, text):
        facts, rule = self.facts, self.given.ties
        if not (facts.has_ties or (rule == "most-placed" and self.given.minimum)):
            yield from [self._how_broken("priority")] * facts.priorities_apply
            return
        assert not self.blocking
        yield self._how_broken(rule)
        if rule == "improve":
            gained, lost = facts.against_lottery(self.pairs)
            if gained or lost or "could gain" not in text:
                losers = lost or "none"
                yield f"{counted(gained, 'student')} gained on the lottery, and {losers} lost."
            else:
                yield "No student could gain on the lottery's result, ... without another losing."
        if rule == "most-placed":
            yield from self._search(text)
        if rule != "order" and not (rule == "most-placed" and "not proved" not in text):
            yield "Another draw could place other students, or place them elsewhere."

    def _search(self, text):
        """That the search is right in what it proves is for the tests of ties."""
        if bound := re.search(r"at most (\d+) are possible", text):
            assert int(bound[1]) > len(self.pairs)
            yield f"It places {len(self.pairs)}: not proved the most, and {bound[0]}."
        else:
            yield f"It places {len(self.pairs)}, which is proved to be the most."
        yield f"Its {self.given.objective} matching is ... that place as many."

    def _rules(self):
        given = self.given
        if given.supervisor:
            yield f"The projects belong to {counted(len(given.loads), 'supervisor')}."
            if min(given.loads.values()) < len(given.wanted):
                yield "None takes more students in all than their limit."
        if given.caps:
            capped = counted(len({project for project, _ in given.caps}), "project")
            groups = some(sorted({group for _, group in given.caps}))
            yield f"At {capped} there is a limit on ... from one group ({groups})."
        if given.minimum:
            yield f"For {counted(len(given.minimum), 'project')} there is a minimum ...."
        if given.must_run:
            yield f"These had to run: {some(given.must_run)}."

    def _changes(self):
        facts, given = self.facts, self.given
        for lists, owners, whose, other in (
            (given.students, facts.students, "the lists of the students", "project"),
            (given.choosers, facts.projects, "the lists of the projects", "student"),
        ):
            own = [facts.lists[owner] for owner in owners]
            if unknown := {n: None for each in own for n in each.number if n not in each.level}:
                yield f"Taken off {whose}, as no {other} has that name: {some(unknown)}."
            if (cutoff := facts.cutoff(lists)) is not None:
                yield f"Scores of {cutoff} or less were left off {whose}."
            if any(UNLISTED in each.level.values() for each in own):
                yield f"The {other}s left off {whose} were added to them, tied for last."
