"""What is so of an input and some pairs, from the manual's definitions. It uses no allstable."""

from collections import Counter
from functools import cached_property
from hashlib import sha256
from itertools import combinations
from math import inf
from typing import NamedTuple

UNLISTED = inf  # the level of those who are tied for last because a list left them out


class Ranking:
    """One list. A lower level is better, and a number is a place as the owner counted it."""

    def __init__(self, marks, known, unlisted=()):
        self.number = {}  # with the unknown names; a repeat keeps its first place
        for name, mark in sorted(marks, key=lambda each: each[1]):
            self.number.setdefault(name, mark)
        self.level = {name: number for name, number in self.number.items() if name in known}
        self.level |= {name: UNLISTED for name in unlisted if name not in self.level}

    def is_tied(self, name):
        return name in self.number and list(self.number.values()).count(self.number[name]) > 1

    def rank(self, name):
        return 1 + sum(level < self.level[name] for level in self.level.values())


def by_score(scores, cutoff=None):
    kept = [(name, score) for name, score in scores if score > (cutoff or 0)]
    best_first = sorted({score for _, score in kept}, reverse=True)
    return [(name, best_first.index(score) + 1) for name, score in kept]


class Limit(NamedTuple):
    """At most so many of these students at these projects."""

    kind: str
    name: str | None
    most: int
    projects: set
    students: set

    def taken(self, pairs):
        return [s for s, p in pairs if p in self.projects and s in self.students]


class Facts:
    """`lists` has each student's and each project's, which may be its supervisor's."""

    def __init__(self, given):
        self.given, self.students, self.projects = given, list(given.wanted), list(given.places)
        self.capacity = given.wanted | given.places
        self.lists = {s: self._written(given.students, s, self.projects) for s in self.students}
        self.lists |= {project: self._choosing(given.chooser(project)) for project in self.projects}
        self.acceptable = [
            (student, project)
            for student in self.students
            for project in self.lists[student].level
            if student in self.lists[project].level
        ]
        everyone = set(self.students)
        self.limits = [Limit("places", None, n, {p}, everyone) for p, n in given.places.items()]
        for name, most in given.loads.items():
            own = {project for project in self.projects if given.chooser(project) == name}
            self.limits.append(Limit("load", name, most, own, everyone))
        for (project, group), most in given.caps.items():
            self.limits.append(Limit("cap", group, most, {project}, set(given.groups[group])))

    def _written(self, lists, owner, known):
        marks = lists.marks[owner]
        marks = by_score(marks, self.given.cutoff) if lists.layout == "scores" else marks
        if lists.layout in ("ranks", "scores"):
            marks = sorted(marks, key=lambda each: lists.offered.index(each[0]))
        return Ranking(marks, known, known if lists.unlisted_last else ())

    def _choosing(self, chooser):
        given = self.given
        if given.choosers:
            return self._written(given.choosers, chooser, self.students)
        own = {project for project in self.projects if given.chooser(project) == chooser}
        applicants = [student for student in self.students if own & set(self.lists[student].level)]
        scores = [(student, given.merit[student] if given.merit else 1) for student in applicants]
        return Ranking(by_score(scores), applicants)

    def cutoff(self, lists):
        return self.given.cutoff if lists and lists.layout == "scores" else None

    @cached_property
    def projects_rank(self):
        """Lists that only name whom they accept, each in one tie, are no ranking."""
        levels = [list(self.lists[project].level.values()) for project in self.projects]
        tell_apart, tie = any(len(set(own)) > 1 for own in levels), max(map(len, levels)) > 1
        return bool(self.given.choosers) and (tell_apart or not tie)

    # Of some pairs

    def partners(self, agent, pairs):
        return [s if p == agent else p for s, p in pairs if agent in (s, p)]

    def worst(self, agent, pairs):
        """The agent would rather have any whose level is under this, or anyone if it is `None`."""
        levels = [self.lists[agent].level[each] for each in self.partners(agent, pairs)]
        return None if len(levels) < self.capacity[agent] else max(levels, default=0)

    def wants(self, agent, other, pairs):
        """Whether it would rather have another, even one that is on its list but does not exist."""
        own, worst = self.lists[agent], self.worst(agent, pairs)
        level = own.number.get(other, own.level.get(other))
        is_open = level is not None and other not in self.partners(agent, pairs)
        return is_open and (worst is None or level < worst)

    def fits(self, pairs):
        return all(len(limit.taken(pairs)) <= limit.most for limit in self.limits)

    def is_closed(self, project, pairs):
        return project in self.given.minimum and not self.partners(project, pairs)

    def is_valid(self, pairs):
        held = Counter(agent for pair in pairs for agent in pair)
        return (
            set(pairs) <= set(self.acceptable)
            and self.fits(pairs)
            and all(held[student] <= most for student, most in self.given.wanted.items())
            and all(held[p] >= least or not held[p] for p, least in self.given.minimum.items())
            and all(held[project] for project in self.given.must_run)
        )

    def moved(self, student, project, pairs):
        """Rules need capacities of 1, and only under rules does the place that is left matter."""
        return {pair for pair in pairs if pair[0] != student} | {(student, project)}

    def is_needed(self, student, pairs):
        own = self.partners(student, pairs)
        return any(len(self.partners(p, pairs)) == self.given.minimum.get(p) for p in own)

    def blocks(self, student, project, pairs):
        level, chooser = self.lists[project].level, self.given.chooser
        if not (student in level and self.wants(student, project, pairs)):
            return False
        if self.is_closed(project, pairs):
            return False
        moved = self.moved(student, project, pairs)
        return (self.fits(moved) and not self.is_needed(student, pairs)) or any(
            chooser(p) == chooser(project) and level[s] > level[student]
            and self.fits(moved - {(s, p)})
            for s, p in moved
        )  # fmt: skip

    def blocking(self, pairs):
        return [pair for pair in self.acceptable if self.blocks(*pair, pairs)]

    def room(self, projects, pairs):
        """How many newcomers, who are in no group, these could take between them."""
        limits, added = [limit for limit in self.limits if limit.kind != "cap"], Counter()
        for project in projects:
            while not self.is_closed(project, pairs) and all(
                len(limit.taken(pairs)) + sum(added[p] for p in limit.projects) < limit.most
                for limit in limits
                if project in limit.projects
            ):
                added[project] += 1
        return added.total()

    def unplaced(self, pairs):
        return [student for student in self.students if not self.partners(student, pairs)]

    def could_run(self, project, pairs):
        """Whether some of the unplaced could together meet its minimum."""
        willing = [(s, project) for s in self.unplaced(pairs) if (s, project) in self.acceptable]
        teams = combinations(willing, self.given.minimum[project])
        return any(self.is_valid({*pairs, *team}) for team in teams)

    # Of the tie rule

    def ticket(self, name, owner=None):
        parts = [self.given.seed, "left" if name in self.students else "right", name]
        parts += [self.given.chooser(owner)] if owner and self.given.draw == "list" else []
        return sha256("\0".join(map(str, parts)).encode()).hexdigest()

    def priority(self, name):
        levels = self.given.priority.get("left" if name in self.students else "right", [])
        return next((at for at, tie in enumerate(levels) if name in tie), inf)

    def standing(self, owner, name):
        """What orders a list: the level, then the priority, then the draw or the order listed."""
        level, is_drawn = self.lists[owner].level, self.given.ties != "order"
        last = self.ticket(name, owner) if is_drawn else list(level).index(name)
        return level[name], self.priority(name), last

    def deferred_acceptance(self, closed=()):
        """Students propose. Each limit that is exceeded, the narrowest first, drops its worst."""
        untried = [(s, p) for s, p in self.acceptable if p not in closed]
        untried.sort(key=lambda pair: self.standing(*pair))
        kinds = ("cap", "places", "load")
        limits = sorted(self.limits, key=lambda each: (kinds.index(each.kind), len(each.students)))
        pairs = set()
        while free := [each for each in untried if self.worst(each[0], pairs) is None]:
            untried.remove(free[0])
            pairs.add(free[0])
            for limit in limits:
                if len(limit.taken(pairs)) > limit.most:
                    inside = [pair for pair in pairs if limit.taken([pair])]
                    pairs.remove(max(inside, key=lambda pair: self.standing(*pair[::-1])))
        return pairs

    def applicants(self, project):
        return sum(p == project for _, p in self.acceptable)

    @cached_property
    def closed_by_rule(self):
        """How many each project had when the closing rule closed it."""
        given, had = self.given, {}
        is_drawn = given.ties != "order" and self.has_ties
        order = sorted(self.projects, key=self.ticket) if is_drawn else self.projects
        while True:
            held = Counter(project for _, project in self.deferred_acceptance(had))
            turns = [
                (held[p] - least, self.applicants(p), -order.index(p), p)
                for p, least in given.minimum.items()
                if held[p] < least and p not in had and p not in given.must_run
            ]
            if not turns:
                return had
            had[min(turns)[-1]] = held[min(turns)[-1]]

    @cached_property
    def has_ties(self):
        """Whether any is left after the priorities."""
        return any(
            len({self.standing(owner, name)[:2] for name in own.level}) < len(own.level)
            for owner, own in self.lists.items()
        )

    @cached_property
    def priorities_apply(self):
        """Whether there is a tie among those to whom they apply."""
        listers = {"left": self.projects, "right": self.students}
        levels = (self.lists[each].level for side in self.given.priority for each in listers[side])
        return any(len(set(level.values())) < len(level) for level in levels)

    @cached_property
    def first_result(self):
        """What the lottery, or the order listed, gives the students at best."""
        return self.deferred_acceptance(self.closed_by_rule)

    def against_lottery(self, pairs):
        """How many students gained, and how many lost."""

        def rank(student, pairs):
            return min(map(self.lists[student].rank, self.partners(student, pairs)), default=inf)

        ranks = [(rank(s, pairs), rank(s, self.first_result)) for s in self.students]
        return sum(now < then for now, then in ranks), sum(now > then for now, then in ranks)
