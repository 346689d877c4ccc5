"""What prose calls the two sides."""

import re
from typing import Any

from allstable.errors import InputError
from allstable.support.text import quote

Nouns = tuple[str, str]  # each is "student", "child/children", or empty for left and right agents

_IRREGULAR = {
    "man": "men",
    "woman": "women",
    "person": "people",
    "child": "children",
    "thesis": "theses",
    "campus": "campuses",
    "bus": "buses",
}
_SINGULAR = {many: one for one, many in _IRREGULAR.items()}
_NOUN = re.compile(r"[^\W_][^/\[\]:*?\\]{0,23}")  # it must also do in the name of a sheet


def singular(noun: str) -> str:
    return noun.partition("/")[0]


def plural_of(noun: str) -> str:
    """English plurals, unless the noun gives its own.

    >>> [plural_of(each) for each in ("lab", "class", "family", "young person", "Kind/Kinder")]
    ['labs', 'classes', 'families', 'young people', 'Kinder']
    """
    if "/" in noun:
        return noun.partition("/")[2]
    if (last := noun.rpartition(" ")[2]) in _IRREGULAR:
        return noun.removesuffix(last) + _IRREGULAR[last]
    if re.search(r"[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    return noun + ("es" if noun.endswith(("s", "x", "ch", "sh")) else "s")


def without_plural(noun: str) -> str:
    """People write "students" as often as "student".

    >>> [without_plural(each) for each in ("students", "classes", "class", "women", "families")]
    ['student', 'class', 'class', 'woman', 'family']
    """
    if (last := noun.rpartition(" ")[2]) in _SINGULAR:
        return noun.removesuffix(last) + _SINGULAR[last]
    if "/" in noun or noun.endswith(("ss", "us", "is")):
        return noun
    return re.sub(r"(?:(?<=ss)|(?<=[cs]h)|(?<=x))es$|(?<=\w)s$", "", re.sub(r"ies$", "y", noun))


def checked_nouns(given: Any) -> Nouns:
    """The words "left" and "right" stand for no noun."""
    if given is None:
        return "", ""
    texts = isinstance(given, tuple | list) and all(isinstance(each, str) for each in given)
    if not texts or len(given) != 2:
        raise InputError(f'The nouns are {quote(given)}. Give two, as in "student" and "project".')
    left, right = (without_plural(" ".join(each.split())) for each in given)
    for noun in filter(None, (left, right)):
        if not (noun.isprintable() and all(map(_NOUN.fullmatch, noun.split("/", 1)))):
            raise InputError(
                f"{quote(noun)} cannot be a noun. Give a word or two, of at most 24 letters. An odd"
                ' plural goes after a slash, as in "Kind/Kinder".'
            )
    if left and singular(left).casefold() == singular(right).casefold():
        raise InputError(f"Both sides are called {quote(left)}. Give each a noun of its own.")
    if left in ("right", "right agent") or right in ("left", "left agent"):
        raise InputError("The first noun is the left side's. To swap the sides, swap their lists.")
    return (
        "" if left in ("left", "left agent") else left,
        "" if right in ("right", "right agent") else right,
    )


def capital(words: str) -> str:
    """Unlike `str.capitalize`, this leaves "PhD student" as it is."""
    return words[:1].upper() + words[1:]
