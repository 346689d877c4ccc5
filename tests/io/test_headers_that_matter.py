"""A header or a cell that changes what a table means is obeyed or asked about."""

from contextlib import suppress

import pytest

import allstable
from allstable.io.write.xlsx import xlsx_bytes

PLACES = b"Project,Places\nArt,1\nLaw,2\nBio,3\n"
CHOICES = b"Student,Choice 1,Choice 2\nAnn,Art,Law\nBob,Law,Bio\nCy,Bio,Art\n"
LISTS = {"Ann": ["Art", "Law"], "Bob": ["Law", "Bio"], "Cy": ["Bio", "Art"]}
pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


def offered(*files, **keywords):
    with pytest.raises(allstable.InputError) as refused:
        allstable.read(*files, **keywords)
    markets = []
    for answer in refused.value.answers:
        with suppress(allstable.InputError):  # another question follows
            markets.append(allstable.read(**answer.keywords))
    return markets


@pytest.mark.parametrize(
    "title", ["Prefer to avoid", "Exclude 1", "Which would you NOT like?", "I don't want"]
)
def test_a_veto_is_no_choice(title):
    left = f"Name,Project 1,Project 2,{title}\nAnn,Art,Law,Bio\nBob,Law,Bio,Art\nCy,Bio,Art,Law\n"
    assert offered(left.encode(), PLACES)[0].preferences() == LISTS


def test_a_choice_that_says_not_is_still_one():
    left = CHOICES.replace(b"Choice 2", b"Choice 2 (if the first is not available)")
    assert allstable.read(left, PLACES).preferences() == LISTS


@pytest.mark.parametrize(
    ("legend", "is_asked"),
    [
        ("2 = most preferred", True),
        ("1 = not at all", True),
        ("higher is better", True),
        ("1 = best; 2 = worst", False),
    ],
)
def test_a_legend_that_puts_high_numbers_first_is_asked_about(legend, is_asked):
    titles = ",".join(f"Rank these ({legend}) [{each}]" for each in ("Art", "Law", "Bio"))
    left = f"Name,{titles}\nAnn,2,1,\nBob,,2,1\nCy,1,,2\n".encode()
    if is_asked:
        assert LISTS in [each.preferences() for each in offered(left, PLACES)]
    else:
        assert allstable.read(left, PLACES).preferences()["Ann"] == ["Law", "Art"]


def test_whoever_withdrew_and_whatever_is_cancelled_can_be_left_out():
    left = b"Student,Status,Choice 1\nAnn,Active,Art\nBob,Withdrawn,Art\nCy,Active,Law\n"
    first, *_, last = offered(left, b"Project,Places,Notes\nArt,1,\nLaw,2,CANCELLED\n")
    assert (first.left_agents, first.capacities()) == (("Ann", "Cy"), {"Art": 1, "Law": 0})
    assert (len(last.left_agents), last.capacities()) == (3, {"Art": 1, "Law": 2})


def test_a_blank_later_answer_does_not_just_replace_a_list():
    left = (
        b"Timestamp,Name,Choice 1\n2026-09-01 09:00,Ann,Art\n2026-09-01 10:00,Bob,Law\n"
        b"2026-09-02 09:00,Bob,\n"
    )
    assert [each.preferences()["Bob"] for each in offered(left, PLACES)] == [["Law"], []]


def test_the_places_that_remain_may_be_the_capacities():
    right = b"Course,Capacity,Enrolled,Remaining\nArt,20,19,1\nLaw,25,23,2\nBio,30,27,3\n"
    assert [each.capacities()["Art"] for each in offered(CHOICES, right)] == [20, 1]


def test_a_column_of_choices_is_not_taken_for_the_names():
    left = b"Student_Name,Choice_A,Choice_A_Title\nAnn,P1,Maps\nCy,P2,Sound\nDee,P3,Clay\n"
    right = b"Code,Title,Max students\nP1,Maps,1\nP2,Sound,2\nP3,Clay,3\n"
    assert offered(left, right)[0].left_agents == ("Ann", "Cy", "Dee")


def test_decimal_commas_split_no_cell_of_a_master_list():
    left = b"Nachname;Vorname;Erstwunsch\nRoth;Jan;Art\nRoth;Lea;Art\nKaya;Tim;Art\n"
    marks = b"Nachname;Vorname;Notenschnitt\nRoth;Jan;2,3\nRoth;Lea;1,7\nKaya;Tim;3,15\n"
    fields = {"left.names": ["Nachname", "Vorname"], "right_order.values": "costs"}
    market = allstable.read(left, b"Kurs;max. TN\nArt;2\n", right_order=marks, fields=fields)
    assert market.preferences("right") == {"Art": ["Roth Lea", "Roth Jan", "Kaya Tim"]}
    assert market.capacities() == {"Art": 2}


def test_a_sheet_of_marks_is_not_the_right_side():
    texts = {"Choices": CHOICES, "Projects": PLACES, "Marks": b"Student,Mark\nAnn,5\nBob,9\nCy,7"}
    book = xlsx_bytes(
        {
            name: [row.split(",") for row in text.decode().splitlines()]
            for name, text in texts.items()
        }
    )
    market = offered(book)[0]
    assert (market.preferences(), market.preferences("right")["Law"]) == (LISTS, ["Bob", "Ann"])


def test_choices_with_a_time_after_the_name_are_offered_as_labels():
    left = b"Naam;Klas;1e keuze;Reserve\nAnn;3A;Art (ma);Law (di)\nBob;3B;Law (di);Bio (wo)\n"
    assert offered(left, PLACES)[0].preferences() == {"Ann": ["Art", "Law"], "Bob": ["Law", "Bio"]}


def test_files_in_the_wrong_order_are_offered_swapped():
    wide = b"Project,Room,Floor,Places\nArt,a,x,1\nLaw,b,y,2\nBio,c,z,3\n"
    assert LISTS in [each.preferences() for each in offered(wide, CHOICES)]
