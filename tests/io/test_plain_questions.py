"""Where the guess fails, the reader asks what a person would."""

import pytest

import allstable
from allstable.app.wording import answer_in_words
from allstable.io.check import answers
from tests.io.judging import read_quietly

PEOPLE = b"Wer,Zug 2,Zug 1\nAda,3,1\nBo,2,3\nCal,1,2\n"
PLACES = b"Was,Ab,Bis\nKiln,5,12\nLoom,0,15\nLathe,4,12\n"


def picked(keywords, *picks):
    """The keywords after the first answer that says each of these in turn."""
    for words in picks:
        offered = allstable.preview(**keywords).answers
        keywords = next(each.keywords for each in offered if words in each.says)
    return keywords


def test_the_likeliest_answers_come_first_and_show_their_values():
    keywords, said = {"path": PEOPLE, "right_path": PLACES, "fields": {"ask": True}}, []
    while offered := allstable.preview(**keywords).answers:
        keywords = offered[0].keywords
        said.append(" ".join(answer_in_words(offered[0])).strip())
    assert [each.removesuffix(" Another question follows.") for each in said] == [
        'Those who choose are named in column "Wer" (Ada, Bo, Cal).',
        'The choices, best first, are in columns "Zug 1", "Zug 2" (1, 3).',
        "Each row is one of the options: number them from 1.",
        'The most that each takes is in column "Bis" (12, 15, 12), and the fewest in column "Ab"'
        " (5, 0, 4). Ada's first choice is 1.",
    ]
    market = read_quietly(**keywords)
    assert market.preferences() == {"Ada": ["1", "3"], "Bo": ["3", "2"], "Cal": ["2", "1"]}
    assert market.capacities() == {"1": 12, "2": 15, "3": 12}
    assert "minimums for 2" in " ".join(market.notes)
    assert "ask" not in keywords["fields"]


def test_what_was_said_is_not_asked_again():
    with pytest.raises(allstable.InputError, match="Which column of the right file names"):
        allstable.read(PEOPLE, PLACES, id_column=("Wer", None), choice_columns=["Zug 1", "Zug 2"])


def test_numbers_under_the_options_and_which_way_they_run():
    files = b"Wer,Oak,Elm\nAda,5,2\nAda,3,4\n", b"Was\nOak\nElm\n"
    market = answered(files, "choose: number them from 1", "or score", "lowest", *USUAL)
    assert market.preferences() == {"1": ["Elm", "Oak"], "2": ["Oak", "Elm"]}


def test_a_large_file_is_not_read_again_for_each_answer(monkeypatch):
    tries, attempt = [], answers.attempt
    monkeypatch.setattr(answers, "_LARGE", 0)
    monkeypatch.setattr(answers, "attempt", lambda *each: tries.append(each) or attempt(*each))
    first, *others = allstable.preview(PEOPLE, PLACES, fields={"ask": True}).answers
    assert (len(tries), first.says.endswith("Another question follows.")) == (1, True)
    assert {each.says.rpartition(". ")[2] for each in others} == {"Another question may follow."}


def test_a_slip_or_a_missing_file_leads_to_no_question_about_tables(tmp_path):
    for files in ((b"Ann,Artt\nBob,Art", b"Art,Bob,Ann"), (tmp_path / "no.csv", PLACES)):
        assert "ask" not in str(allstable.preview(*files).answers).replace(str(tmp_path), "")


def answered(files, *picks, **keywords):
    """The market after each of these answers, in whatever order their questions come."""
    keywords |= dict(zip(("path", "right_path"), files, strict=False), fields={"ask": True})
    while offered := allstable.preview(**keywords).answers:
        keywords = next(it.keywords for words in picks for it in offered if words in it.says)
    return read_quietly(**keywords)


PUPILS = b"Wer,Zug 1,Zug 2\nAda,Oak,Elm\nBo,Elm,Oak\nCal,Oak,\n"
USUAL = ('column "Wer"', '"Zug 1", "Zug 2"', '"Was"', "rank nobody", "A lottery")


@pytest.mark.parametrize(
    ("places", "pick", "expected"),
    [
        (b"Was,Mo,Di,Mi\nOak,1,2,\nElm,4,0,3\n", "the sum of", {"Oak": 3, "Elm": 7}),
        (b"Was,Uhr\nOak,9\nOak,14\nElm,11\n", "Each row is one place", {"Oak": 2, "Elm": 1}),
    ],
)
def test_places_may_add_up_across_columns_or_down_rows(places, pick, expected, write, tmp_path):
    files = write("pupils.csv", PUPILS), write("places.csv", places)
    market = answered(files, pick, *USUAL, save_recipe=tmp_path / "saved.toml")
    assert (
        market.capacities() == read_quietly(path=tmp_path / "saved.toml").capacities() == expected
    )


def test_only_capacities_take_a_range_of_columns():
    order = b"Wer,A,B\nAda,1,2\nBo,2,1\nCal,3,3\n"
    with pytest.raises(allstable.InputError, match="takes just one column"):
        allstable.read(PUPILS, right_order=order, fields={"right_order.value": "2..3"})


def test_one_round_of_several_can_be_picked():
    days = b"Wer,Tag,Zug 1,Zug 2\nAda,Mo,Oak,Elm\nAda,Di,Elm,Oak\nBo,Mo,Oak,Elm\nBo,Di,Elm,\n"
    market = answered([days], '"Di" in', *USUAL)
    assert market.preferences() == {"Ada": ["Elm", "Oak"], "Bo": ["Elm"]}


def test_ranks_may_follow_the_rows_of_the_other_file():
    files = b"Ada 7,2,3,1\nBo 8,1,2,3\n", b"Oak 1,1\nElm 2,3\nAsh 3,1\n"
    market = answered(files, "no header", "named in column 1", "in turn", "nobody", "most that")
    assert market.preferences()["Ada 7"] == ["Ash 3", "Oak 1", "Elm 2"]


def test_lines_may_be_counted_from_zero_and_split_at_a_colon():
    files = b"1, 0\n0, 1\n1, 0\n", b"2: 1, 2, 0\n1: 0, 2, 1\n"
    picks = '"1" | "0, 2, 1"', "no header", "from 0", "all in column 2 (1, 2", "best first"
    market = answered(files, *picks)
    assert market.preferences("right") == {"0": ["1", "2", "0"], "1": ["0", "2", "1"]}
    assert market.capacities() == {"0": 2, "1": 1}


def test_the_questions_can_be_asked_of_a_reading_that_stands():
    loads = b"Wer,No,Zug 1,Zug 2\nAda,2,Oak,Elm\nBo,1,Elm,Oak\n"
    assert read_quietly(path=loads, right_order="lottery").capacities("left")["Ada"] == 1
    market = answered([loads], 'given is in column "No"', *USUAL, right_order="lottery")
    assert market.capacities("left") == {"Ada": 2, "Bo": 1}


def test_a_question_about_columns_says_how_to_give_any_others():
    with pytest.raises(allstable.InputError) as asked:
        allstable.read(PEOPLE, PLACES, id_column=("Wer", None), fields={"ask": True})
    assert "fields={'left.choices': '2..3'}" in str(asked.value)
    assert 'The columns are 1 "Wer", 2 "Zug 2", 3 "Zug 1".' in str(asked.value)


def test_a_market_with_too_few_options_says_that_each_has_one_place():
    notes = read_quietly(path=PUPILS, right_order="lottery").notes
    assert any("No capacities were found" in note for note in notes)


def test_a_title_stays_out_of_a_table_with_no_header():
    market = answered(
        [b"Ranks by row\n2,3,1\n1,2,3\n"], "no header", "from 1", "one option each", "lottery"
    )
    assert market.preferences() == {"1": ["3", "1", "2"], "2": ["1", "2", "3"]}


def test_lists_may_be_split_at_spaces_where_no_file_names_the_options():
    lists = b"Wer,Was\nAda,Oak Elm Ash\nBo,Elm Ash Oak\n"
    assert answered([lists], "with spaces", *USUAL).preferences()["Bo"] == ["Elm", "Ash", "Oak"]


def test_a_header_with_nothing_under_it_leads_to_no_question():
    with pytest.raises(allstable.InputError, match="just one row") as error:
        allstable.read(b"Wer,Zug 1,Zug 2\n", PLACES, fields={"ask": True})
    assert "Which" not in str(error.value)
