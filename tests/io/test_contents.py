"""What the cells show about a column holds under other headers, and look-alikes are let be."""

import pytest

import allstable

PLACES = b"Kurs,Platze\nA,3\nB,3\nC,3\n"
CHOICES = b"Name,Wahl 1,Wahl 2\nAnn,A,B\nBob,B,C\nCy,C,A\nDi,A,C\nEd,B,A\n"
pytestmark = pytest.mark.filterwarnings("ignore::allstable.AllstableWarning")


def offered(*files, **keywords):
    with pytest.raises(allstable.InputError) as refused:
        allstable.read(*files, **keywords)
    answers = refused.value.answers
    return [allstable.read(**each.keywords) for each in answers if "follows" not in each.says]


@pytest.mark.parametrize(
    "header", ["First choice,Second choice,Last choice", "Favourite,Choice 2,Choice 3"]
)
def test_a_choice_with_a_word_for_its_number_is_in_the_series(header):
    left = f"Name,{header}\nAnn,A,B,C\nBob,B,C,A\n".encode()
    assert allstable.read(left, PLACES).preferences()["Ann"] == ["A", "B", "C"]


def test_sections_add_up_in_a_file_of_capacities():
    places = b"Kurs,Tag,Platze\nA,Mo,2\nA,Di,3\nB,Mo,2\nC,Mo,1\n"
    market = offered(CHOICES, capacities=places, right_order="lottery")[0]
    assert market.capacities() == {"A": 5, "B": 2, "C": 1}


def test_the_size_of_a_team_is_asked_about():
    left = b"Team,Size,Choice 1,Choice 2\nRed,3,A,B\nBlue,2,B,C\n"
    assert [each.capacities("left")["Red"] for each in offered(left, PLACES)] == [1, 3]


@pytest.mark.parametrize(
    "right",
    [
        b"Corso,Anno minimo,Anno massimo\nA,1,2\nB,2,3\nC,2,3\n",
        b"Corso,Minimo,Aula\nA,1,3\nB,1,4\nC,1,5\n",
    ],
)
def test_other_bounds_are_not_taken_for_places(right):
    assert allstable.preview(CHOICES, right).recipe.tables["right"].capacity is None


def test_a_whole_name_in_two_numbered_rows_is_still_asked_about():
    left = b"Nr,Name,Klasse,Wahl 1,Wahl 2\n1,Al Roy,5a,A,B\n2,Al Roy,5b,A,B\n3,Bo Ott,5b,C,A\n"
    assert offered(left, PLACES)
