"""The text formats that hold both sides of a market."""


def test_yaml_keeps_names_as_typed_and_allows_a_shared_list(run, write):
    answer = run(
        "convert",
        write(
            "m.yml", "left:\n  no: &all [007, null]\n  1.10: *all\nright:\n  007: [no]\n  null:\n"
        ),
    ).json
    assert answer["left"] == {"no": ["007", "null"], "1.10": ["007", "null"]}


def test_numbered_lists_with_ties_and_notes(run, write):
    answer = run(
        "convert",
        write("m.txt", "2\n1: (1 2)\n2: 2\n1: 2 1\n2: 1\n\nInstance generated with seed 4\n"),
    ).json
    assert (answer["left"], answer["right"]) == (
        {"1": [["1", "2"]], "2": ["2"]},
        {"1": ["2", "1"], "2": ["1"]},
    )
