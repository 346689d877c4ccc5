"""Markets with a season's rules, and exhaustive search from the definitions."""

import os
import random
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property

from allstable import Market
from tests.oracle import ranks_in
from tests.rules.definitions import ruled

SEEDS = range(int(os.environ.get("SEASONS", 100)))
KINDS = ("fixed", "barred", "open_to", "withdrawn", "cancelled")
LAST = 99  # the rank of one who is not listed


@dataclass
class Seasoned:
    students: dict
    choosers: dict  # the supervisors' lists, or the projects' own if `projects` is None
    projects: dict | None
    places: dict
    loads: dict
    groups: dict
    caps: dict
    minimum: dict
    must_run: tuple
    wanted: dict  # each student's places
    fixed: frozenset = frozenset()
    barred: frozenset = frozenset()
    open_to: dict = field(default_factory=dict)
    withdrawn: tuple = ()
    cancelled: tuple = ()

    def market(self, **options):
        """Only this uses allstable."""
        options |= {kind: getattr(self, kind) for kind in KINDS}
        options |= {
            "right_minimum": self.minimum,
            "must_run": self.must_run,
            "group_caps": self.caps,
        }
        options |= {"groups": self.groups} if self.caps or self.open_to else {}
        if self.projects is None:
            places = {"left_capacity": self.wanted, "right_capacity": self.places}
            return Market(self.students, self.choosers, **places, **options)
        places = {"project_capacity": self.places, "supervisor_capacity": self.loads}
        return Market.from_projects(
            self.students, self.choosers, self.projects, **places, **options
        )

    def chooser(self, project):
        return self.projects[project] if self.projects else project

    @cached_property
    def _ranks(self):
        return [
            {a: ranks_in(own) for a, own in it.items()} for it in (self.students, self.choosers)
        ]

    def left_rank(self, pair):
        return self._ranks[0][pair[0]].get(pair[1], LAST)

    def right_rank(self, pair):
        return self._ranks[1][self.chooser(pair[1])].get(pair[0], LAST)

    def is_eligible(self, student, project):
        groups = self.open_to.get(project)
        return groups is None or any(student in self.groups[group] for group in groups)

    def allows(self, pair):
        student, project = pair
        is_there = student in self.students and student not in self.withdrawn
        is_offered = project in self.places and project not in self.cancelled
        return is_there and is_offered and pair not in self.barred and self.is_eligible(*pair)

    @cached_property
    def acceptable(self):
        pairs = ((s, p) for s in self.students for p in self.places if (s, p) not in self.fixed)
        listed = (it for it in pairs if max(self.left_rank(it), self.right_rank(it)) < LAST)
        return list(filter(self.allows, listed))

    def fits(self, matching):
        held, loads = Counter(p for _, p in matching), Counter(self.chooser(p) for _, p in matching)
        return (
            all(n <= self.wanted[s] for s, n in Counter(s for s, _ in matching).items())
            and all(n <= self.places[p] for p, n in held.items())
            and all(loads[supervisor] <= most for supervisor, most in self.loads.items())
            and all(
                sum((student, project) in matching for student in self.groups[group]) <= most
                for project, caps in self.caps.items()
                for group, most in caps.items()
            )
        )

    def is_valid(self, matching):
        held = Counter(project for _, project in matching)
        return all(
            held[project] >= least or (held[project] == 0 and project not in self.must_run)
            for project, least in self.minimum.items()
        )

    def fitting(self, start, pairs):
        """Every way to add some of these pairs."""
        found = [frozenset(start)]
        for pair in pairs:
            found += [more for each in found if self.fits(more := each | {pair})]
        return found

    @cached_property
    def valid(self):
        return list(filter(self.is_valid, self.fitting(self.fixed, self.acceptable)))

    def given_up(self, pair, matching, rank=None, ties=0):
        """What its student would leave for this pair: `None` if they would rather not have it."""
        rank, own = rank or self.left_rank, [each for each in matching if each[0] == pair[0]]
        if len(own) < self.wanted[pair[0]]:
            return set()
        worst = max(set(own) - self.fixed, key=rank, default=None)
        return {worst} if worst and rank(pair) < rank(worst) + ties else None

    def would_take(self, pair, rest, rank, may_leave=True, ties=0):
        rivals = (it for it in rest - self.fixed if self.chooser(it[1]) == self.chooser(pair[1]))
        return (may_leave and self.fits(rest | {pair})) or any(
            rank(each) + ties > rank(pair) and self.fits(rest - {each} | {pair}) for each in rivals
        )

    def blocks(self, pair, matching, ties=0):
        """With `ties=1`, it is enough to be as good."""
        held, own = Counter(p for _, p in matching), self.given_up(pair, matching, ties=ties)
        if own is None or pair in matching or (self.minimum.get(pair[1]) and not held[pair[1]]):
            return False
        may_leave = all(held[p] > self.minimum.get(p, 0) for _, p in own)
        return self.would_take(pair, matching - own, self.right_rank, may_leave, ties)

    def blocking(self, matching, ties=0):
        return {pair for pair in self.acceptable if self.blocks(pair, matching, ties)}

    @cached_property
    def stable(self):
        return {m for m in self.valid if not any(self.blocks(it, m) for it in self.acceptable)}

    def cost(self, matching, *ranks):
        """A pair that is not listed costs nothing."""
        return sum(rank(pair) % LAST for pair in matching for rank in ranks or [self.left_rank])

    def squares(self, matching, side):
        return sum(n * n for n in Counter(pair[side] for pair in matching).values())


def seasoned(seed, limits=True, ties=0.0, ranks=True, several=True):
    """Half the seeds have one rule of a season, and the others a mix. `limits` may add the rest."""
    chance = random.Random(f"season {seed}")
    more = {kind: limits and chance.random() < 0.4 for kind in ("supervisors", "caps", "minimums")}
    base = ruled(seed, ties=ties, ranks=ranks, students=5, **more)
    students = list(base.students)
    is_plain = several and not any(more.values())
    wanted = {s: chance.choice([1, 1, 2]) if is_plain and seed % 3 == 0 else 1 for s in students}
    found = Seasoned(**vars(base), wanted=wanted)
    found.groups = found.groups | {
        "old": chance.sample(students, 3),
        "tall": chance.sample(students, 2),
    }
    kinds = [KINDS[seed // 2 % 5]] if seed % 2 else [it for it in KINDS if chance.random() < 0.6]
    return with_rules(found, kinds, chance)


def with_rules(market, kinds, chance):
    students, projects = list(market.students), list(market.places)
    pairs, new = [(s, p) for s in students for p in projects], {}
    if "barred" in kinds:
        new["barred"] = market.barred | set(chance.sample(pairs, 3)) - market.fixed
    if "open_to" in kinds and not market.fixed:
        groups = (["old"], ["tall"], ["old", "tall"])
        new["open_to"] = {p: chance.choice(groups) for p in chance.sample(projects, 2)}
    free = [
        [it for it in side if it not in {pair[at] for pair in market.fixed}]
        for at, side in enumerate((students, projects))
    ]
    if "withdrawn" in kinds:
        new["withdrawn"] = (*market.withdrawn, chance.choice(free[0]))
    if "cancelled" in kinds and (may_go := [it for it in free[1] if it not in market.must_run]):
        new["cancelled"] = (*market.cancelled, chance.choice(may_go))
    market = replace(market, **new)
    for pair in chance.sample(pairs, 2) if "fixed" in kinds else ():
        if market.allows(pair) and market.fits(market.fixed | {pair}):
            market = replace(market, fixed=market.fixed | {pair})
    return market
