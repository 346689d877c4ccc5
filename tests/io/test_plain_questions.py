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
    keywords = {"path": b"Wer,Oak,Elm\nAda,5,2\nAda,3,4\n", "right_path": b"Was\nOak\nElm\n"}
    keywords = picked(keywords | {"fields": {"ask": True}}, "number them from 1", "lowest")
    assert read_quietly(**keywords).preferences() == {"1": ["Elm", "Oak"], "2": ["Oak", "Elm"]}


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
