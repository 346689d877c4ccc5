"""The nouns that files use for their agents, and the reader's messages in those words."""

import re

from allstable.io.values.headers import simple
from allstable.support.nouns import Nouns, capital, plural_of, singular, without_plural

# Those who usually choose, and what is usually chosen.
_APPLICANTS = """student pupil applicant candidate resident doctor intern trainee mentee worker
    child participant volunteer camper nurse cadet graduate employee player learner man woman"""
_PLACES = """project school hospital programme program course supervisor mentor firm company college
    university placement club workshop seminar topic lab team elective module activity employer
    job session site advisor adviser tutor teacher lecturer class department internship"""
APPLICANTS = frozenset(_APPLICANTS.split())
PLACES = frozenset(_PLACES.split())
_FILLERS = frozenset(
    """id name no number code title full first last of the your s email e mail list preference
    choice ranking rank capacity""".split()  # noqa: SIM905
)
_NAMES = {"name", "title", "surname", "forename", "vorname", "nachname", "nom", "prenom"}
_OF_NAMES = _NAMES | {"your", "full", "first", "last", "given", "family"}
_OF_PLACES = {"project", "topic", "course", "school", "hospital", "club", "module", "programme"}
_SIDE_WORDS = re.compile(r'"[^"]*"|\b([Aa] )?([Ll]eft|[Rr]ight) (agents?|side)\b')


def noun_in(title: str) -> str:
    """The noun that a header or a sheet's name plainly is, or nothing.

    >>> [noun_in(each) for each in ("StudentID", "Name of pupil", "Hospitals", "Student's tutor")]
    ['student', 'pupil', 'hospital', '']
    """
    words = {without_plural(word) for word in re.findall(r"[^\W\d]+", simple(title))} - _FILLERS
    return words.pop() if len(words) == 1 and words <= APPLICANTS | PLACES else ""


def is_own_name(title: str) -> bool:
    """Whether a column plainly holds the name or title of its row's agent, and of nobody else.

    >>> [is_own_name(each) for each in ("Surname", "Project title", "Friend's name", "Student")]
    [True, True, False, True]
    """
    words = set(re.findall(r"[^\W\d]+", simple(title)))
    about = _OF_PLACES if words & _NAMES else set()
    return bool(words) and words <= _OF_NAMES | APPLICANTS | about


def in_nouns(message: str, nouns: Nouns) -> str:
    """The reader words its messages before it knows the nouns. Quoted texts are the user's own.

    >>> in_nouns('A left agent lists "right agent 1", and no right agents.', ("intern", "lab"))
    'An intern lists "right agent 1", and no labs.'
    """

    def reworded(found: re.Match[str]) -> str:
        article, side, kind = found.groups()
        if not (side and (noun := nouns[side.lower() == "right"])):
            return found[0]
        words = plural_of(noun) if kind == "agents" else singular(noun)
        words += " side" if kind == "side" else ""
        if article:
            words = f"{'an' if re.match('[aeio]|u(?!ni)', words) else 'a'} {words}"
        return capital(words) if found[0][0].isupper() else words

    return _SIDE_WORDS.sub(reworded, message) if any(nouns) else message
