"""What header words suggest. They are hints: a layout is known by its content."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=1 << 14)
def _simple(header: str) -> str:
    """Lower case without accents, with camelCase and snake_case taken apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)|_", " ", header[:300])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


class Hint:
    def __init__(self, pattern: str) -> None:
        self._pattern = re.compile(pattern, re.VERBOSE)

    def __call__(self, header: str) -> bool:
        return bool(self._pattern.search(_simple(header)))


capacity = Hint(r"""
    capaci|kapa[cz]i|kapasit|quota|\bcaps?\b|places\b|seats|slots|spots|spaces|positions|posts
    |openings|vacanc|vacant|intake|headcount|platze|plaetze|plazas|\bcupos?\b|vagas|posti\b|postes
    |effectif|plaatsen|plekken|platser|pladser|plasser|paikk|miejsc|kontenjan|capienza|kontingent
    |мест|вместим|квота|定員|名额|名額|容量|정원
    |^\W*((group|team|class|upper)\ )?(max(imum)?|limit|size)\W*$
    |\b(max(imum)?|number|no|num)\b.*\b(students|residents|people|mentees|size)""")
amount = Hint(r"^\W*(total|students|pupils|residents|doctors|mentees|workers|applicants)\W*$")
minimum = Hint(r"\bmin(imum|imal)?\b|mindest|\blower\b|\bleast\b|taken|filled|\bused\b")
choice = Hint(r"""
    choice|pref|favou?rite|\bpick|\bwish|\boption|backup|reserve|alternat|wunsch|wahl
    |choix|voeu|vœu|opcion|opcao|eleccion|escolha|scelta|keuze|voorkeur|wybor|\bvalg?\b
    |выбор|志望|志愿|지망""")
ranks = Hint(r"\brank|\brang(o|folge)?\b|choice|\border\b|\bposition\b|reihenfolge|順位")
scores = Hint(r"""
    \bpoints?\b|\bpts\b|score|\brat(e|ing)s?\b|\bstars\b|utility|weight|punkt
    |punt(os|en|i|eggio|uacion)|pontos|poang|балл""")
value = Hint(r"\bvalue|priorit|\bgrade|\bmark|\bgpa\b|\bwert\b|\bcost")
identity = Hint(
    r"\bid\b|\bids\b|e-?mail|\bmail\b|matri[ck]|(student|candidate|applicant) (no|number)|username"
)
time = Hint(r"time|\bdate\b|submitted|zeit|horodat|datum|fecha|marca temporal|\bdata\b|tijd")
remark = Hint(
    r"comment|remark|\bnotes?\b|anything|\bwhy\b|reason|kommentar|bemerk|anmerk|observa|opmerk"
)
fact = Hint(r"""
    \b(year|age|room|floor|phone|tel|zip|code|class|cohort|semester|credits|gpa|total|sum
    |average|mean|no|nr|jahr|raum|annee|salle|index|unnamed)\b|^\#$""")
agent = Hint(r"""
    ^\W*((your|full|first|last|left|right)\ )?(id|name|nom|nombre|nome|naam|agent|student
    |pupil|applicant|candidate|resident|doctor|project|school|hospital|programme|program|course
    |supervisor|man|men|woman|women|left|right|mentor|mentee|worker|firm)s?
    (\ (id|name|no|number))?\W*$""")

_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
_NUMBER = re.compile(
    rf"([0-9]{{1,9}})(?:st|nd|rd|th|e|er|ere|eme|a|o)?\b|\b({'|'.join(_ORDINALS)})\b"
)


def numbered(header: str) -> tuple[str, int | None]:
    """The header without its last number, and that number.

    >>> numbered("2nd choice"), numbered("Third choice"), numbered("Name")
    (('choice', 2), ('choice', 3), ('name', None))
    """
    text = _simple(header)
    found = list(_NUMBER.finditer(text))
    if not found:
        return text.strip(), None
    digits, word = found[-1].groups()
    rest = text[: found[-1].start()] + text[found[-1].end() :]
    return rest.strip(), int(digits) if digits else _ORDINALS.index(word) + 1


def is_capacity(header: str) -> bool:
    return capacity(header) and not minimum(header)


def is_about_agent(header: str) -> bool:
    """Whether a column of numbers plainly describes the agent, and is no preference."""
    return any(hint(header) for hint in (identity, time, remark, fact, agent, minimum))
