"""Markets with rules, and exhaustive search from the definitions. Only `market` uses allstable."""

import random
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from allstable import Market
from tests.oracle import Oracle, ranks_in


@dataclass
class Ruled:
    students: dict
    choosers: dict  # the supervisors' lists, or the projects' own if `projects` is None
    projects: dict | None
    places: dict
    loads: dict = field(default_factory=dict)
    groups: dict = field(default_factory=dict)
    caps: dict = field(default_factory=dict)
    minimum: dict = field(default_factory=dict)
    must_run: tuple = ()

    def market(self, **options):
        options |= {"right_minimum": self.minimum, "must_run": self.must_run}
        options |= {"groups": self.groups, "group_caps": self.caps} if self.caps else {}
        if self.projects is None:
            return Market(self.students, self.choosers, right_capacity=self.places, **options)
        return Market.from_projects(
            self.students, self.choosers, self.projects,
            project_capacity=self.places, supervisor_capacity=self.loads, **options,
        )  # fmt: skip

    def chooser(self, project):
        return self.projects[project] if self.projects else project

    @cached_property
    def plain(self):
        """The same lists with no rules, for ranks and the objectives' values."""
        lists = {project: self.choosers[self.chooser(project)] for project in self.places}
        return Oracle(self.students, lists, dict.fromkeys(self.students, 1), self.places)

    def fits(self, matching):
        held, loads = Counter(p for _, p in matching), Counter(self.chooser(p) for _, p in matching)
        return (
            all(held[project] <= most for project, most in self.places.items())
            and all(loads[supervisor] <= most for supervisor, most in self.loads.items())
            and all(
                sum((student, project) in matching for student in self.groups[group]) <= most
                for project, caps in self.caps.items()
                for group, most in caps.items()
            )
        )

    def is_valid(self, matching):
        held = Counter(project for _, project in matching)
        return self.fits(matching) and all(
            held[project] >= least or (held[project] == 0 and project not in self.must_run)
            for project, least in self.minimum.items()
        )

    def blocks(self, pair, matching):
        (student, project), held = pair, Counter(p for _, p in matching)
        if not self.plain.left_wants(pair, matching) or pair in matching:
            return False
        if self.minimum.get(project) and not held[project]:
            return False
        own = {each for each in matching if each[0] == student}
        may_leave = all(held[p] > self.minimum.get(p, 0) for _, p in own)
        moved, rank = matching - own | {pair}, ranks_in(self.choosers[self.chooser(project)])
        return (may_leave and self.fits(moved)) or any(
            self.chooser(p) == self.chooser(project)
            and rank[other] > rank[student]
            and self.fits(moved - {(other, p)})
            for other, p in matching
        )

    def blocking(self, matching):
        return {pair for pair in self.plain.acceptable if self.blocks(pair, matching)}

    @cached_property
    def fitting(self):
        found = [frozenset()]
        for student in self.students:
            own = [pair for pair in self.plain.acceptable if pair[0] == student]
            found += [more for m in found for pair in own if self.fits(more := m | {pair})]
        return found

    @cached_property
    def valid(self):
        return list(filter(self.is_valid, self.fitting))

    @cached_property
    def stable(self):
        pairs = self.plain.acceptable
        return {m for m in self.valid if not any(self.blocks(pair, m) for pair in pairs)}


def ruled(seed, supervisors=True, caps=False, minimums=False, ties=0.0, ranks=True, students=6):
    """A market whose sides disagree: a chooser likes best those who want it least."""
    chance = random.Random(seed)
    rights = [f"p{i}" for i in range(chance.randint(4, 6) if supervisors else chance.randint(3, 4))]
    projects = {p: f"s{i % (2 + seed % 2)}" for i, p in enumerate(rights)} if supervisors else None
    lists = {s: chance.sample(rights, chance.choice([2, 3, 3, 3])) for s in range(students)}

    def tied(names, share):
        found = []
        for name in names:
            if found and chance.random() < share:
                found[-1].append(name)
            else:
                found.append([name])
        return found

    choosers = {}
    for chooser in dict.fromkeys(projects.values() if projects else rights):
        wish = {
            s: [i for i, p in enumerate(row) if (projects[p] if projects else p) == chooser]
            for s, row in lists.items()
        }
        keys = {s: min(own, default=1) + 1.5 * chance.random() for s, own in wish.items()}
        names = [s for s in sorted(keys, key=keys.get, reverse=True) if chance.random() < 0.97]
        choosers[chooser] = tied(names, ties if ranks else 1)
    places = {
        p: chance.choice([1, 1, 2] if supervisors else [1, 2, 2, 3]) + minimums for p in rights
    }
    found = Ruled({s: tied(row, ties) for s, row in lists.items()}, choosers, projects, places)
    if projects:
        found.loads = {
            s: students // len(choosers) + chance.choice([0] * 6 + [1, -1]) for s in choosers
        }
    if caps:
        order = chance.sample(range(students), students)
        found.groups = {"inner": order[:2], "outer": order[:4], "rest": order[4:]}
        for project in rights:
            capped = chance.sample(list(found.groups), chance.randint(1, 3))
            found.caps[project] = {g: chance.choice([1, 1, 1, 2, seed % 5 > 0]) + 0 for g in capped}
    if minimums:
        found.minimum = {p: chance.randint(0, places[p]) for p in rights}
        found.must_run = tuple(p for p in rights if found.minimum[p] and chance.random() < 0.15)
    return found
