"""Agents whom no list ranks: a right side without preferences, and those left off a list."""

from tests.io.small_tables import FORM, LEFT, LISTS, RIGHT


def test_a_side_without_preferences(convert):
    grades = "Student,Grade\nAnn,0\nBob,72.5\nCy,72.5\n"
    three = LEFT + "Cy,Law\n"
    answer = convert(
        three,
        "",
        "--right-order g.csv --right-values scores --capacities c.csv",
        g=grades,
        c="Art,1\nLaw,2\nGym,1\n",
    ).json
    assert answer["right"] == {"Art": ["Bob", "Ann"], "Law": [["Bob", "Cy"], "Ann"], "Gym": []}
    assert "--right-values" in convert(three, "", "--right-order g.csv").err
    assert convert(LEFT, "", "--right-order g.csv", g="Name\nBob\nAnn\n").json["right"]["Law"] == [
        "Bob",
        "Ann",
    ]
    assert "no place for Cy" in convert(three, "", "--right-order g.csv").err
    assert convert(three, "", "--right-order g.csv --right-unlisted last").json["right"]["Law"] == [
        "Bob",
        "Ann",
        "Cy",
    ]
    for left in (
        LEFT,
        "Ann,Art,Law\nBob,Law,Art\n",
        "Name,Preferences\nAnn,Art; Law\nBob,Law; Art\n",
        ",Art,Law\nAnn,1,2\nBob,2,1\n",
        "Student,Project,Rank\nAnn,Art,1\nAnn,Law,2\nBob,Law,1\nBob,Art,2\n",
        FORM.format("2026-03-02", "2026-03-01", "2026-03-01"),
    ):
        for flags in ("", "--capacities c.csv"):
            answer = convert(
                left, "", f"--right-order lottery {flags}", c="Project,Places\nArt,1\nLaw,1\n"
            ).json
            assert (answer["left"], answer["right"]) == (
                LISTS,
                {"Art": [["Ann", "Bob"]], "Law": [["Ann", "Bob"]]},
            )


def test_unlisted_last(convert):
    answer = convert("Ann,Art\nBob,Law\n", RIGHT + "Gym\n", "--unlisted last").json
    assert (answer["left"]["Ann"], answer["right"]["Gym"]) == (
        ["Art", ["Law", "Gym"]],
        [["Ann", "Bob"]],
    )


def test_without_a_right_side_the_column_headed_as_names_names_the_agents(convert):
    form = "E-mail,Name,Choice 1,Choice 2\nann@example.org,Ann,Art,Law\nb@example.org,Bob,Law,Art\n"
    assert convert(form, "", "--right-order lottery").json["left"] == LISTS
