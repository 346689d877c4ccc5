"""The library's messages in the app's terms: no keywords, no flags, and no left or right."""

import re
from typing import Any

from allstable import FILE_PARTS, Answer
from allstable.support.text import ordinal

NOUNS = ("applicant", "option")  # where the files give none

# What the page has in place of some keywords. A sentence with any other keyword is left out.
_FILES = f"(?:{'|'.join(FILE_PARTS)})="
_IN_OUR_WORDS: dict[str, Any] = {
    r"with (?:choice_columns|id_column|capacity_column)=": "with the labels over them",
    r"use open_to=": "press its label on the table below",
    rf"with {_FILES}": "in another file, in step 1",
    rf", as {_FILES},": "",
    rf"for {_FILES}": "of their own",
    r", with no list\.": ", as a name of its own.",
    r"not UTF-8, so read as \S+, which gives": "its accented letters were read as in",
    r"(?<!eft )(?<!ight )\b(an )?agent(s?)\b": lambda m: f"{'a ' * bool(m[1])}participant{m[2]}",
}
_KEYWORD_OR_FLAG = re.compile(r"\b[a-z_]+=|(?<!\S)--[a-z]")
_QUOTED = re.compile(r'"[^"]*"')
_SENTENCE = re.compile(r'(?:"[^"]*"|.)+?(?:[.?](?=\s+[A-Za-z]|$)|$)\s*', re.DOTALL)
_SIDE = re.compile(r'"[^"]*"|\b([Aa] )?([Ll]eft|[Rr]ight) (?:agent(s?)|(side))\b')


def reworded(message: str) -> str:
    """
    >>> reworded('a.csv: no right agent "x=". Give them with capacities=. Or pass unknown=.')
    'a.csv: no option "x=". Give them in another file, in step 1.'
    """
    parts = re.split(r'("[^"]*")', message)  # the odd ones are the user's own texts
    for pattern, words in _IN_OUR_WORDS.items():
        parts[::2] = [re.sub(pattern, words, part) for part in parts[::2]]
    first, *rest = _SENTENCE.findall("".join(parts)) or [""]
    kept = (each for each in rest if not _KEYWORD_OR_FLAG.search(_QUOTED.sub("", each)))
    return _SIDE.sub(_noun, first + "".join(kept)).strip()


def is_about_keyword(message: str) -> bool:
    """Such as that one had no effect. The coordinator never typed it."""
    return bool(_KEYWORD_OR_FLAG.match(message))


def answer_in_words(answer: Answer) -> tuple[str, str]:
    """What it decides, and then its example."""
    example = answer.example.replace(" > ", ", then ").replace(" = ", " or ")
    return reworded(answer.says.removesuffix(answer.example)), reworded(example)


def _noun(found: re.Match[str]) -> str:
    article, side, plural, whole = found.groups()
    if not side:
        return found[0]
    words = "an " * bool(article) + NOUNS[side.lower() == "right"]
    words += " side" if whole else plural
    return words.capitalize() if found[0][0].isupper() else words


def short_ordinal(number: int) -> str:
    """
    >>> [short_ordinal(each) for each in (1, 12, 23)]
    ['1st', '12th', '23rd']
    """
    return f"{number:,}{ordinal(number)[-2:]}"


def which_choice(number: int) -> str:
    return f"{short_ordinal(number)} choice" if number else "not on their list"
