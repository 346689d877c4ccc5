"""The library's messages in the app's terms: no keywords, no flags, and no left or right."""

import re

from allstable import Answer

NOUNS = ("applicant", "option")  # where the files give none

# What the page has in place of each keyword. A sentence with any other keyword is left out.
_CONTROLS = {
    **dict.fromkeys(("choice_columns", "id_column", "capacity_column"), "the labels over them"),
    **dict.fromkeys(
        ("capacities", "supervisors", "groups", "group_caps", "minimums"), "a file, in step 1"
    ),
}
_KEYWORD = re.compile(r"\b([a-z_]+)=(?:\{.*\}|\(.*?\)|\[.*?\]|'.*?')?(?=[\s.,;]|$)")
_FLAG = re.compile(r"(?<!\S)--[a-z]")
_QUOTED = re.compile(r'"[^"]*"')
_SENTENCE = re.compile(r'(?:"[^"]*"|.)+?(?:[.?](?=\s+[A-Za-z]|$)|$)\s*', re.DOTALL)
_SIDE = re.compile(r'"[^"]*"|\b([Aa] )?([Ll]eft|[Rr]ight) (?:agent(s?)|(side))\b')


def reworded(message: str) -> str:
    """
    >>> reworded('a.csv: no right agent "x=". Give them with capacities=. Or pass unknown=.')
    'a.csv: no option "x=". Give them with a file, in step 1.'
    """
    sentences = _SENTENCE.findall(message)
    kept = [each for at, each in enumerate(sentences) if not at or _has_controls(each)]
    text = _KEYWORD.sub(lambda found: _CONTROLS.get(found[1], found[0]), "".join(kept))
    return _SIDE.sub(_noun, text).strip()


def answer_in_words(answer: Answer) -> tuple[str, str]:
    """What it decides, and then its example."""
    example = answer.example.replace(" > ", ", then ").replace(" = ", " or ")
    return reworded(answer.says.removesuffix(answer.example)), reworded(example)


def _has_controls(sentence: str) -> bool:
    ours = _QUOTED.sub("", sentence)
    return not _FLAG.search(ours) and all(key in _CONTROLS for key in _KEYWORD.findall(ours))


def _noun(found: re.Match[str]) -> str:
    article, side, plural, whole = found.groups()
    if not side:
        return found[0]
    words = "an " * bool(article) + NOUNS[side.lower() == "right"]
    words += " side" if whole else plural
    return words.capitalize() if found[0][0].isupper() else words
