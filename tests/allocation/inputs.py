"""Small seeded markets as people hand them in: plain data, and the CSV files that hold it."""

import random
from dataclasses import dataclass, field, replace

import allstable

STUDENTS = ("Gus", "Ann", "Eve", "Bob", "Fay", "Cy", "Dee")
PROJECTS = ("Moss", "Art", "Zoo", "Law", "Tides", *(f"P{number}" for number in range(10, 34)))
SUPERVISORS = ("Oak", "Elm")
GROUPS = ("Abroad", "Overseas", "Local")
NO_STUDENTS, NO_PROJECTS = ("Quentin", "Ursula"), ("Knitting", "Juggling")
UNKNOWN = {*NO_STUDENTS, *NO_PROJECTS}
NAMES = {*STUDENTS, *PROJECTS, *SUPERVISORS, *GROUPS, *UNKNOWN}
# From one mark to the next, 0 is a tie and 2 a gap.
STEPS = {"columns": [0, *[1] * 9, 2], "cell": [0, 1, 1], "ranks": [0, 0, 1, 1, 1, 2]}
LAYOUTS = (*STEPS, "scores")
DOUBTS = ("no-pairs", "few-pairs", "ranks-nobody", "repeated-choices", "names", "values")


@dataclass
class Lists:
    """Each owner's (name, mark) pairs as written. A mark is a column, place, rank or score."""

    layout: str
    offered: list  # the names to choose from, known or not, as a matrix's header has them
    marks: dict
    unlisted_last: bool


@dataclass
class Input:
    students: Lists
    choosers: Lists | None  # the supervisors' lists if there are any, or else the projects'
    wanted: dict  # each student's capacity
    places: dict
    merit: dict | None = None  # one score for each student, by which every chooser goes
    cutoff: float | None = None
    supervisor: dict = field(default_factory=dict)  # of each project
    loads: dict = field(default_factory=dict)
    groups: dict = field(default_factory=dict)
    caps: dict = field(default_factory=dict)  # by (project, group)
    minimum: dict = field(default_factory=dict)
    must_run: tuple = ()
    priority: dict = field(default_factory=dict)  # by "left" or "right": its names in ties
    ties: str = "lottery"
    draw: str = "side"
    effort: float = 0
    seed: int = 0
    objective: str = "left"

    def chooser(self, project):
        return self.supervisor.get(project, project)

    @property
    def has_rules(self):
        return bool(self.supervisor or self.caps or self.minimum)


def generated(seed):
    chance = random.Random(seed)
    given = _opposed(chance) if seed % 10 == 0 else _mixed(chance, is_wide=seed % 25 == 24)
    return replace(given, seed=seed)


def _opposed(chance):
    """Projects like best those who want them least, so the objective changes who goes where."""
    students, projects = STUDENTS[:5], PROJECTS[:5]
    wishes = {student: chance.sample(projects, len(projects)) for student in students}
    marks = {student: [(p, at + 1) for at, p in enumerate(own)] for student, own in wishes.items()}
    scores = {p: [(s, 1 + own.index(p) // 2) for s, own in wishes.items()] for p in projects}
    given = Input(
        Lists("columns", list(projects), marks, False),
        Lists("scores", list(students), scores, False),
        dict.fromkeys(students, 1),
        dict.fromkeys(projects, 1),
    )
    _choose_method(chance, given)
    if chance.random() < 0.3:
        given.priority["left"] = [[student] for student in chance.sample(students, len(students))]
    return replace(given, objective=chance.choice(["right", "right", "egalitarian"]))


def _mixed(chance, is_wide):
    """A wide market has lists too long for a letter to go through."""
    students = STUDENTS[: chance.randint(3, 4 if is_wide else 7)]
    projects = PROJECTS if is_wide else PROJECTS[: chance.randint(2, 5)]
    sizes = [0] * 25 + [1] if is_wide else [0, 1, 1, 1, 1, 2, 2, 2, 3]
    given = Input(
        _lists(chance, students, projects, NO_PROJECTS, is_wide),
        None,
        dict.fromkeys(students, 1),
        {project: chance.choice(sizes) for project in projects},
    )
    if chance.random() < 0.55:
        _add_rules(chance, given)
    elif chance.random() < 0.4:
        given.wanted = {student: chance.choice([0, 1, 1, 2, 2, 3]) for student in students}
    if (kind := chance.random()) < 0.5:
        owners = list(dict.fromkeys(map(given.chooser, projects)))
        given.choosers = _lists(chance, owners, students, NO_STUDENTS, chance.random() < 0.6)
    elif kind < 0.65:
        given.merit = {student: chance.randint(50, 54) for student in students}
    if "scores" in (given.students.layout, given.choosers and given.choosers.layout):
        given.cutoff = chance.choice([None, 1, 2.5])
    for side, names in (("left", students), ("right", projects)):
        if chance.random() < 0.15:
            first, *rest = chance.sample(names, chance.randint(2, min(3, len(names))))
            given.priority[side] = chance.choice([[[first], rest], [[first, *rest]]])
    _choose_method(chance, given)
    return given


def _lists(chance, owners, known, unknown, are_long):
    offered = [*known, *(unknown if chance.random() < 0.4 else ())]
    chance.shuffle(offered)
    lists = Lists(chance.choice(LAYOUTS), offered, {}, chance.random() < 0.25)
    lists.marks = {owner: _marks(chance, lists, are_long) for owner in owners}
    return lists


def _marks(chance, lists, is_long):
    most = len(lists.offered)
    length = chance.randint(most - 2 if is_long else chance.random() < 0.9, most)
    names = chance.sample(lists.offered, length)
    if lists.layout == "scores":
        scores = [0, 1, 2, 3, 3, 4, 4, 5, 5, *range(6, most)]
        return [(name, chance.choice(scores)) for name in lists.offered if name in names]
    if lists.layout != "ranks" and names and chance.random() < 0.15:
        names.insert(chance.randint(1, len(names)), chance.choice(names))
    if lists.layout == "cell" and set(names) <= UNKNOWN:
        names = names[:1]  # a cell with no known name is read as one name
    marks, mark = {}, 0
    for name in names:
        mark = max(1, mark + chance.choice(STEPS[lists.layout]))
        tie = {each for each, at in marks if at == mark}
        if lists.layout == "columns" and tie and tie | {name} <= UNKNOWN:
            mark += 1  # for the same reason
        marks[name, mark] = None
    if lists.layout == "ranks":
        return sorted(marks, key=lambda each: lists.offered.index(each[0]))
    if len({at for _, at in marks}) == 1:  # a table's only filled column counts as its first
        return [(name, 1) for name, _ in marks]
    return list(marks)


def _add_rules(chance, given):
    students, projects = list(given.wanted), list(given.places)
    kinds = chance.sample(["loads", "caps", "minimums"], chance.choice([1, 1, 2, 2, 3]))
    if "loads" in kinds:
        given.supervisor = {project: chance.choice(SUPERVISORS) for project in projects}
        given.loads = {
            name: chance.choice([0, 1, 2, 2, 2, 3, 3, 4, 9]) for name in given.supervisor.values()
        }
    if "caps" in kinds:
        order = chance.sample(students, len(students))
        cut = chance.randint(2, len(order) - 1)
        groups = dict(zip(GROUPS, (order[:cut], order[: cut - 1], order[cut:]), strict=True))
        for project in projects:
            given.places[project] += given.places[project] > 0
            for group in chance.sample(GROUPS, chance.randint(project == projects[0], 2)):
                given.caps[project, group] = chance.choice([0, 1, 1, 1, 1, 2])
                given.groups[group] = groups[group]
    if "minimums" in kinds:
        for project in projects:
            given.places[project] += given.places[project] > 0
            if least := chance.randint(0, given.places[project] or 1):
                given.minimum[project] = least
        can_run = [project for project in given.minimum if given.places[project]]
        given.must_run = tuple(project for project in can_run if chance.random() < 0.08)


def _choose_method(chance, given):
    rules = ["lottery", "lottery", "order"]
    if not given.has_rules and set(given.wanted.values()) == {1}:
        rules += ["improve"] * 3
    if not (given.has_rules and (given.choosers or given.merit or "left" in given.priority)):
        rules += ["most-placed"] * (5 if given.minimum else 2)
    given.ties = chance.choice(rules)
    given.draw = "side" if given.ties == "order" else chance.choice(["side", "list"])
    given.effort = chance.choice([0, 0, 0.1])
    given.objective = chance.choice(["left", "left", "right", "egalitarian"])


def with_other_lists(given, kept, pairs, chance):
    """All lists are drawn again, but for those of `kept`. The pairs stay acceptable."""

    def redrawn(lists, needed):
        marks = {}
        for owner, own in lists.marks.items():
            if owner not in kept:
                partners = [name for each, name in needed if each == owner]
                own = _with(partners, _marks(chance, lists, False), lists)
            marks[owner] = own
        return replace(lists, marks=marks)

    held = [(given.chooser(project), student) for student, project in pairs]
    return replace(
        given,
        students=redrawn(given.students, pairs),
        choosers=given.choosers and redrawn(given.choosers, held),
        merit=given.merit and {student: chance.randint(50, 54) for student in given.merit},
    )


def _with(names, marks, lists):
    if lists.layout == "scores":
        return list((dict(marks) | dict.fromkeys(names, 4)).items())
    last = max((mark for _, mark in marks), default=0)
    missing = [name for name in names if name not in dict(marks)]
    return marks + [(name, mark) for mark, name in enumerate(missing, last + 1)]


def csv(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def _table(noun, lists):
    """The fields of a recipe for a table of these lists."""
    own = lists.marks.values()
    fields = {"layout": lists.layout, "choices": "2..", "add": list(lists.marks)}
    if lists.layout == "columns":
        columns = range(1, max((mark for marks in own for _, mark in marks), default=1) + 1)
        header = [f"Choice {column}" for column in columns]
        rows = [[_tie(marks, column) for column in columns] for marks in own]
    elif lists.layout == "cell":
        header, rows = ["Choices"], [[_cell(marks)] for marks in own]
    else:
        header, fields = lists.offered, fields | {"layout": "matrix", "values": lists.layout}
        rows = [[dict(marks).get(name, "") for name in header] for marks in own]
    rows = [[owner, *row] for owner, row in zip(lists.marks, rows, strict=True)]
    fields |= {"unlisted": "last"} if lists.unlisted_last else {}
    return fields | {"file": csv([noun, *header], *rows)}


def _tie(marks, mark):
    return " = ".join(name for name, at in marks if at == mark)


def _cell(marks):
    return " > ".join(_tie(marks, mark) for mark in sorted({mark for _, mark in marks}))


def _column(header, values, role):
    return {"file": csv(header, *values.items()), role: header[1]}


def _tables(given):
    projects = list(given.places)
    tables = {
        "left": _table("Student", given.students),
        "right": {"file": csv(["Project"], *zip(projects)), "layout": "names", "add": projects},
        "capacities": _column(["Project", "Places"], given.places, "capacity"),
    }
    if set(given.wanted.values()) != {1}:
        tables["left_capacities"] = _column(["Student", "Places"], given.wanted, "capacity")
    if given.merit:
        tables["right_order"] = _column(["Student", "Score"], given.merit, "value")
        tables["right_order"]["values"] = "scores"
    if given.supervisor:
        tables["projects"] = _column(["Project", "Supervisor"], given.supervisor, "value")
        loads = _column(["Supervisor", "Load"], given.loads, "capacity")
        tables["supervisors"] = loads | {"layout": "names"}
        if given.choosers:
            tables |= {"supervisors": _table("Supervisor", given.choosers), "loads": loads}
    elif given.choosers:
        tables["right"] = _table("Project", given.choosers)
    if given.caps:
        groups = {
            student: ";".join(group for group, own in given.groups.items() if student in own)
            for student in given.wanted
        }
        tables["groups"] = _column(["Student", "Groups"], groups, "choices") | {"layout": "columns"}
        caps = csv(["Project", "Group", "Cap"], *((*at, most) for at, most in given.caps.items()))
        tables["group_caps"] = {"file": caps, "layout": "pairs", "choices": 2, "capacity": 3}
    if given.minimum:
        least = dict.fromkeys(given.places, 0) | given.minimum
        tables["minimums"] = _column(["Project", "Minimum"], least, "value")
    if given.must_run:
        tables["must_run"] = {"given": list(given.must_run)}
    for side, levels in given.priority.items():
        tables[f"{side}_priority"] = {"given": levels}
    return tables


def market_of(given):
    """Read by a recipe, so that nothing is guessed."""
    fields = {"unknown": "drop", "accept": DOUBTS, "nouns": ("student", "project")}
    fields |= {"ties": given.ties, "seed": given.seed, "draw": given.draw, "cutoff": given.cutoff}
    if given.ties == "most-placed":
        fields |= {"tie_effort": given.effort, "tie_goal": given.objective}
    for role, table in _tables(given).items():
        fields |= {f"{role}.{key}": value for key, value in table.items()}
    return allstable.read(allstable.Recipe().with_fields(fields))
