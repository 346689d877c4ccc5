"""Rules in files: columns, tables, sheets, recipes, and the formats that hold them."""

import json

import pytest

from allstable import InputError, Market, assign_files, preview, read, write_market
from allstable.io.write.xlsx import xlsx_bytes
from tests.markets import FIXTURES

STUDENTS = (
    "Student,Choice 1,Choice 2\nAnn,Ferns,Tides\nBob,Moss,Tides\nCy,Ferns,Moss\nDi,Tides,Moss\n"
)
PROJECTS = "Project,Supervisor,Capacity\nFerns,Dr Oak,2\nMoss,Dr Oak,2\nTides,Dr Reed,3\n"
OF = {"Ferns": "Dr Oak", "Moss": "Dr Oak", "Tides": "Dr Reed"}
LOADS = {"Dr Oak": 2, "Dr Reed": 3}
RANKED = {"Dr Oak": ["Cy", "Bob", "Di", "Ann"], "Dr Reed": ["Ann", "Di", "Bob"]}
TIED = {"Dr Oak": [["Ann", "Bob", "Cy", "Di"]], "Dr Reed": [["Ann", "Bob", "Di"]]}


def with_column(table, *cells):
    return "".join(f"{row},{cell}\n" for row, cell in zip(table.splitlines(), cells, strict=True))


def rows(table):
    return [row.split(",") for row in table.splitlines()]


@pytest.fixture
def document(write, tmp_path):
    """What was read, as the JSON that holds all of a market; it must come through a recipe too."""

    def document(students=STUDENTS, projects=PROJECTS, **options):
        files = [write("s.xlsx" if isinstance(students, bytes) else "s.csv", students)]
        files += [write("p.csv", projects)] if projects else []
        for key, text in options.items():
            if isinstance(text, str) and "\n" in text:
                options[key] = write(f"{key}.csv", text)
        market = read(*files, seed=1, save_recipe=tmp_path / "r.toml", **options)
        write_market(market, tmp_path / "first.json")
        write_market(read(tmp_path / "r.toml"), tmp_path / "again.json")
        first, again = ((tmp_path / f"{name}.json").read_text() for name in ("first", "again"))
        assert first == again
        return json.loads(first)

    return document


def test_a_column_of_supervisors_alone_changes_nothing(document):
    assert document()["format"] == 1


@pytest.mark.parametrize(
    ("table", "lists", "loads"),
    [
        ("Supervisor,Load\nDr Oak,2\nDr Reed,3\n", TIED, LOADS),
        ("Dr Oak,2\nDr Reed,3\n", TIED, LOADS),
        ("Name;Email;Max students\nDr Oak;o@x.org;2\nDr Reed;r@x.org;3\n", TIED, LOADS),
        (
            "Lecturer,Capacity,1st,2nd,3rd,4th\nDr Oak,2,Cy,Bob,Di,Ann\nDr Reed,3,Ann,Di,Bob\n",
            RANKED,
            LOADS,
        ),
        ("Supervisor,Ranking\nDr Oak,Cy > Bob > Di > Ann\nDr Reed,Ann > Di > Bob\n", RANKED, None),
        ("Supervisor,Load,Ann,Bob,Cy,Di\nDr Oak,2,4,2,1,3\nDr Reed,3,1,3,,2\n", RANKED, LOADS),
        ("Student,Dr Oak,Dr Reed\nAnn,4,1\nBob,2,3\nCy,1,\nDi,3,2\n", RANKED, None),
        (
            "Supervisor,Student,Rank\nDr Oak,Ann,4\nDr Oak,Bob,2\nDr Oak,Cy,1\nDr Oak,Di,3\n"
            "Dr Reed,Ann,1\nDr Reed,Bob,3\nDr Reed,Di,2\n",
            RANKED,
            None,
        ),
    ],
)
def test_tables_of_supervisors(document, table, lists, loads):
    found = document(supervisors=table)
    assert (found["projects"], found["supervisors"]) == (OF, lists)
    assert found["supervisor_capacity"] == (loads or dict.fromkeys(LOADS, 4))


def test_loads_beside_the_projects_and_one_master_list(document):
    projects = with_column(PROJECTS, "Supervisor's load", 2, 2, 3)
    found = document(projects=projects, right_order="Student,Rank\nDi,1\nCy,2\nBob,3\nAnn,4\n")
    assert found["supervisor_capacity"] == LOADS
    assert found["supervisors"] == {
        "Dr Oak": ["Di", "Cy", "Bob", "Ann"],
        "Dr Reed": ["Di", "Bob", "Ann"],
    }


@pytest.mark.parametrize(
    "options",
    [
        {
            "projects": with_column(
                with_column(PROJECTS, "Min", "", 0, 2), "Must run", "no", "", "yes"
            )
        },
        {"projects": with_column(PROJECTS, "Minimum group size", 0, 0, 2), "must_run": ["tides"]},
        {"minimums": "Project,At least\nTides,2\n", "must_run": "Tides"},
        {"minimums": {"Tides": 2}, "must_run": ["Tides"]},
    ],
)
def test_minimums(document, options):
    found = document(**options)
    assert (found["right_minimum"], found["must_run"]) == ({"Tides": 2}, ["Tides"])


GROUPED = with_column(STUDENTS, "Status", "abroad", "home", "Abroad", "")


@pytest.mark.parametrize(
    "options",
    [
        {"students": GROUPED, "projects": with_column(PROJECTS, "Max abroad", 1, "", "")},
        {"students": GROUPED, "group_caps": "Project,Group,Cap\nFerns,abroad,1\n"},
        {"students": GROUPED, "group_caps": "Project,abroad\nFerns,1\nMoss,\n"},
        {
            "students": with_column(STUDENTS, "abroad", "yes", "no", "yes", ""),
            "group_caps": "Project,Max abroad\nFerns,1\n",
        },
        {
            "groups": "Student,Group\nAnn,abroad\nCy,abroad; late\n",
            "group_caps": "Ferns,abroad,1\n",
        },
    ],
)
def test_groups_and_their_caps(document, options):
    found = document(**options)
    assert found["groups"] == {"abroad": ["Ann", "Cy"]}
    assert found["group_caps"] == {"Ferns": {"abroad": 1}}


def test_a_later_answer_replaces_the_group_too(document):
    table = (
        "Timestamp,Student,Status,Choice 1\n2026-01-05 10:00,Ann,abroad,Ferns\n"
        "2026-01-05 11:00,Bob,abroad,Moss\n2026-01-06 09:00,Ann,home,Tides\n"
    )
    with pytest.warns(UserWarning, match="Ann"):
        found = document(table, group_caps="Group,Cap\nabroad,1\n")
    assert found["groups"] == {"abroad": ["Bob"]}


def test_one_cap_for_every_right_agent(document):
    found = document(GROUPED, group_caps="Group,Cap\nabroad,1\n")
    assert found["group_caps"] == {project: {"abroad": 1} for project in OF}


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (2, 3, 1, 0)])
def test_all_as_sheets_of_one_workbook(document, order):
    sheets = [
        ("Students", GROUPED),
        ("Projects", with_column(PROJECTS, "Minimum", 0, 0, 2)),
        ("Supervisors", "Supervisor,Load,1,2,3,4\nDr Oak,2,Cy,Bob,Di,Ann\nDr Reed,3,Ann,Di,Bob"),
        ("Group caps", "Project,Group,Cap\nFerns,abroad,1"),
    ]
    found = document(xlsx_bytes({sheets[i][0]: rows(sheets[i][1]) for i in order}), None)
    assert (found["supervisors"], found["supervisor_capacity"]) == (RANKED, LOADS)
    assert (found["right_minimum"], found["group_caps"]) == ({"Tides": 2}, {"Ferns": {"abroad": 1}})
    assert found["right_capacity"] == {"Ferns": 2, "Moss": 2, "Tides": 3}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"supervisors": "Supervisor,Load\nDr Oake,2\nDr Reed,3\n"}, 'no supervisor "Dr Oak"'),
        ({"supervisors": "Supervisor,Load\nDr Oak,\nDr Reed,3\n"}, 'no load for "Dr Oak"'),
        ({"supervisors": "Supervisor,FTE\nDr Oak,2\nDr Reed,3\n"}, "these may be the loads"),
        ({"supervisors": "Supervisor,Load,Min\nDr Oak,2,1\nDr Reed,3,1\n"}, "not applied"),
        ({"supervisors": "Supervisor,Choice 1\nDr Oak,Ann\nDr Reed,\n"}, "no ranking for Dr Reed"),
        ({"projects": with_column(PROJECTS, "Supervisor load", 2, 1, 3)}, "has two capacities"),
        ({"projects": with_column(PROJECTS, "Min grade", 50, 60, 50)}, "not applied"),
        ({"projects": with_column(PROJECTS, "Max abroad", 1, 1, 1)}, "on a group given with"),
        ({"projects": with_column(PROJECTS, "Min", 1, "two", 1)}, '"two" is no count'),
        ({"projects": with_column(PROJECTS, "Min", 3, 1, 1)}, "but it has only 2 places"),
        ({"students": GROUPED, "group_caps": "Group,Cap\nabraod,1\n"}, "no student is in the"),
        ({"must_run": ["Tide"], "minimums": 1}, 'no project "Tide"'),
        (
            {"projects": PROJECTS.replace("Dr Reed", ""), "supervisors": "Dr Oak,2\n"},
            'no supervisor for "Tides"',
        ),
    ],
)
def test_a_rule_in_doubt_is_never_dropped(document, options, words):
    with pytest.raises(InputError, match=words):
        document(**options)


TRIO = {"Students": rows(STUDENTS), "Projects": rows(PROJECTS.replace("Supervisor", "PI"))}
LOADED = with_column(PROJECTS, "Supervisor load", 2, 2, 3)


@pytest.mark.parametrize(
    ("options", "key", "expected"),
    [
        ({"projects": LOADED.replace("Moss,Dr Oak", "Moss,Dr. Oak")}, "supervisor_capacity", LOADS),
        ({"projects": LOADED.replace("Moss,Dr Oak", "Moss,Dr Oak & Dr Reed")}, "projects", OF),
        ({"projects": LOADED.replace("Moss,Dr Oak", "Moss,")}, "projects", OF),
        (
            {"projects": with_column(PROJECTS, ",Staff,Max load", ",Dr Reed,3", ",Dr Oak,2", "")},
            "supervisor_capacity",
            LOADS,
        ),
        (
            {"supervisors": "Supervisor,Load\nDr Oak,2\nDr Reed,\n"},
            "supervisor_capacity",
            LOADS | {"Dr Reed": 4},
        ),
        (
            {"supervisors": "Name,Students,Load (hours)\nDr Oak,2,120\nDr Reed,3,90\n"},
            "supervisor_capacity",
            LOADS,
        ),
        (
            {
                "students": xlsx_bytes(TRIO | {"PIs": rows("PI,Load\nDr Oak,2\nDr Reed,3")}),
                "projects": None,
            },
            "supervisor_capacity",
            LOADS,
        ),
        (
            {
                "students": GROUPED.replace("Abroad", "abraod"),
                "group_caps": "Group,Cap\nabroad,1\n",
            },
            "groups",
            {"abroad": ["Ann", "Cy"]},
        ),
        (
            {
                "students": GROUPED,
                "projects": with_column(PROJECTS, "Abroad", 1, "", ""),
                "id_column": ("Student", None),
            },
            "group_caps",
            {"Ferns": {"abroad": 1}},
        ),
        (
            {"projects": with_column(PROJECTS, "Needed to run", 0, 0, 2)},
            "right_minimum",
            {"Tides": 2},
        ),
        (
            {"projects": with_column(PROJECTS, "Compulsory", "", "", "Y"), "minimums": 1},
            "must_run",
            ["Tides"],
        ),
    ],
)
def test_a_doubt_about_a_rule_has_an_answer_that_keeps_it(document, options, key, expected):
    with pytest.raises(InputError) as caught:
        document(**options)
    found = []
    for answer in caught.value.answers:
        more = {
            k: v
            for k, v in answer.keywords.items()
            if k in ("fields", "corrections", "ignore_columns")
        }
        more |= {
            k: v for k, v in answer.keywords.items() if k == "supervisors" and k not in options
        }
        found.append(document(**options, **more).get(key))
    assert expected in found


@pytest.mark.parametrize(
    "options",
    [
        {"projects": with_column(PROJECTS, "Load", 2, 2, 3)},
        {"supervisors": "Supervisor,Load\nDr Oak,2\nDr Reed,3\nTotal,5\n"},
        {
            "supervisors": "Supervisor,Load\nDr Oak,2\nDr Reed,no limit\n",
            "fields": {"supervisors.changes": {"Dr Reed": 3}},
        },
        {
            "students": xlsx_bytes(
                {
                    "Students": rows(STUDENTS),
                    "Projects": rows(PROJECTS),
                    "Loads": rows("Supervisor,Load\nDr Oak,2\nDr Reed,3"),
                    "Rankings": rows("Supervisor,1st,2nd\nDr Oak,Cy,Bob\nDr Reed,Ann,Di"),
                }
            ),
            "projects": None,
        },
    ],
)
def test_more_habits_of_loads(document, options):
    assert document(**options)["supervisor_capacity"] == LOADS


STAFF = "Supervisor,Email,Max students\nDr Oak,o@x.org,2\nDr Reed,r@x.org,3\n"


@pytest.fixture
def file(write):
    """A text as CSV, or a workbook of such texts."""

    def file(name, content):
        if isinstance(content, str):
            return write(f"{name}.csv", content)
        return write(f"{name}.xlsx", xlsx_bytes({key: rows(it) for key, it in content.items()}))

    return file


@pytest.fixture
def written(tmp_path):
    def written(market):
        write_market(market, tmp_path / "market.json")
        return json.loads((tmp_path / "market.json").read_text())

    return written


@pytest.mark.parametrize(
    ("students", "projects"),
    [
        (STUDENTS, {"Projects": PROJECTS, "Supervisors": STAFF}),
        ({"Sheet1": STUDENTS}, {"Projects": PROJECTS, "Supervisors": STAFF}),
        ({"Sheet1": STUDENTS}, {"Sheet1": STAFF, "Sheet2": PROJECTS}),
        ({"Students": STUDENTS, "Supervisors": STAFF}, PROJECTS),
    ],
)
def test_a_sheet_of_loads_is_found_in_either_file(file, written, students, projects):
    keywords = assign_files([file("projects", projects), file("choices", students)])
    assert written(read(**keywords, seed=1))["supervisor_capacity"] == LOADS
    assert "supervisors" in preview(**keywords, seed=1).recipe.tables


@pytest.mark.parametrize("key", ["right_path", "capacities"])
def test_every_sheet_of_rules_beside_the_projects(file, written, key):
    sheets = {
        "Projects": PROJECTS,
        "Supervisors": STAFF,
        "Minimums": "Project,At least\nTides,2",
        "Group caps": "Project,Group,Cap\nFerns,abroad,1",
        "Groups": "Student,Group\nAnn,abroad\nCy,abroad",
    }
    options = {key: file("p", sheets), "right_order": "lottery"}
    found = written(read(file("s", STUDENTS), seed=1, **options))
    assert (found["supervisor_capacity"], found["right_minimum"]) == (LOADS, {"Tides": 2})
    assert found["group_caps"] == {"Ferns": {"abroad": 1}}


def numbered(table):
    return table.replace("Ferns", "11").replace("Moss", "12").replace("Tides", "13")


RANKINGS = "Supervisor,1st,2nd,3rd,4th\nDr Oak,Cy,Bob,Di,Ann\nDr Reed,Ann,Di,Bob\n"


@pytest.mark.parametrize(
    ("files", "key", "expected"),
    [
        (
            {"path": numbered(STUDENTS), "right_path": {"A": numbered(PROJECTS), "B": STAFF}},
            "supervisor_capacity",
            LOADS,
        ),
        (
            {"right_path": {"A": PROJECTS, "B": STAFF}, "supervisors": RANKINGS},
            "supervisor_capacity",
            LOADS,
        ),
        ({"supervisors": {"A": RANKINGS, "B": STAFF}}, "supervisor_capacity", LOADS),
        (
            {"right_path": {"A": PROJECTS, "B": "Project,Minimum\nTides,2"}},
            "right_minimum",
            {"Tides": 2},
        ),
    ],
)
def test_a_sheet_that_may_state_a_limit_is_asked_about(file, written, files, key, expected):
    files = {"path": STUDENTS, "right_path": PROJECTS} | files
    with pytest.raises(InputError) as caught:
        read(**{role: file(role, content) for role, content in files.items()}, seed=1)
    assert written(read(**caught.value.answers[0].keywords))[key] == expected


def test_supervisors_who_are_the_right_side_are_no_rule(file, written):
    students = "Student,Choice 1\nAnn,Dr Reed\nBob,Dr Oak\nCy,Dr Oak\nDi,Dr Reed\n"
    sheets = {"Rankings": RANKINGS, "Places": "Supervisor,Capacity\nDr Oak,2\nDr Reed,3"}
    assert written(read(file("s", students), file("p", sheets)))["right_capacity"] == LOADS


@pytest.mark.parametrize("cell", ["abroad, late", "late/abroad", "late and Abroad"])
def test_a_second_group_in_a_cell_frees_nobody_from_a_cap(document, cell):
    found = document(GROUPED.replace("Abroad", f'"{cell}"'), group_caps="Group,Cap\nabroad,1\n")
    assert found["groups"] == {"abroad": ["Ann", "Cy"]}


@pytest.mark.parametrize("added", ["column", "sheet"])
def test_a_recipe_asks_about_a_rule_that_came_later(write, tmp_path, added):
    sheets = {"Students": rows(STUDENTS), "Projects": rows(PROJECTS)}
    read(write("b.xlsx", xlsx_bytes(sheets)), seed=1, save_recipe=tmp_path / "r.toml")
    more = (
        {"Projects": rows(LOADED)}
        if added == "column"
        else {"Supervisors": rows("Supervisor,Load\nDr Oak,2\nDr Reed,3")}
    )
    write("b.xlsx", xlsx_bytes(sheets | more))
    with pytest.raises(InputError) as caught:
        read(tmp_path / "r.toml", seed=2)
    assert "with supervisors" in repr(read(**caught.value.answers[0].keywords))


def test_a_lower_quota_in_numbered_lists_is_not_taken_for_the_capacity(write):
    with pytest.raises(InputError, match="perhaps a lower quota"):
        read(write("hr.txt", "3 1\n1: 1\n2: 1\n3: 1\n1: 2: 3: 1 2\n"))


def test_a_first_sheet_whose_lists_are_empty_is_not_taken_for_the_right_side():
    sheets = {"One": rows("Name,Choice 1\nFerns,\nMoss,\nTides,"), "Two": rows(STUDENTS)}
    with pytest.raises(InputError, match="nobody could be placed"):
        read(xlsx_bytes(sheets), seed=1)


def test_an_ignored_column_states_no_rule(document):
    assert (
        document(projects=with_column(PROJECTS, "Min", 1, 1, 1), ignore_columns=["Min"])["format"]
        == 1
    )


def everything():
    students = {name: choices for name, *choices in rows(STUDENTS)[1:]}
    return Market.from_projects(
        students, RANKED | {"Dr Reed": ["Ann", ["Di", "Bob"]]}, OF,
        project_capacity={"Ferns": 2, "Moss": 2, "Tides": 3}, supervisor_capacity=LOADS,
        groups={"abroad": ["Ann", "Cy"]}, group_caps={"Ferns": {"abroad": 1}},
        right_minimum={"Tides": 2}, must_run=["Tides"], seed=1,
    )  # fmt: skip


@pytest.mark.parametrize("suffix", [".json", ".yaml", ".npz"])
def test_format_2_holds_every_rule(suffix, tmp_path):
    write_market(everything(), tmp_path / "expected.json")
    write_market(everything(), tmp_path / f"new{suffix}")
    for path in (FIXTURES / "format-2" / f"market{suffix}", tmp_path / f"new{suffix}"):
        write_market(market := read(path, seed=1), tmp_path / "found.json")
        assert (tmp_path / "found.json").read_text() == (tmp_path / "expected.json").read_text()
        assert set(market.lattice().bottom) == {
            ("Ann", "Tides"), ("Bob", "Moss"), ("Cy", "Ferns"), ("Di", "Tides"),
        }  # fmt: skip


@pytest.mark.parametrize("names", [["m.xlsx"], ["l.csv", "r.csv"], ["m.txt"]])
def test_a_format_that_would_lose_a_rule_refuses(names, tmp_path):
    with pytest.raises(InputError, match="would lose the supervisors, caps on groups and minimums"):
        write_market(everything(), *(tmp_path / name for name in names), renumber=True)


def test_the_text_of_algmatch(write, tmp_path):
    text = "3 3 2\n1 1 3\n2 (2 3)\n3 1\n1 2 1\n2 1 1\n3 1 2\n1 1 3 (1 2)\n2 1 2 1\n"
    market = read(write("spa.txt", text), ties="order")
    assert market.deferred_acceptance().pairs == (("2", "3"), ("3", "1"))
    write_market(market, tmp_path / "out.txt", format="algmatch")
    assert (tmp_path / "out.txt").read_text() == text


def test_supervisors_who_rank_projects_are_not_taken_to_rank_students(write):
    with pytest.raises(InputError, match="seems to rank their own projects"):
        read(write("spa.txt", "3 3 2\n1 1 3\n2 2 3\n3 1\n1 2 1\n2 1 1\n3 1 2\n1 2 2 1\n2 1 3\n"))
