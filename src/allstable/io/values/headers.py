"""What header words suggest. They are hints: a layout is known by its content."""

import re
import unicodedata
from collections.abc import Container, Iterable
from functools import lru_cache

from allstable.io.values.names import fold


@lru_cache(maxsize=1 << 14)
def simple(header: str) -> str:
    """Lower case without accents, with camelCase and snake_case taken apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)|_", " ", header[:300])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


class Hint:
    def __init__(self, pattern: str) -> None:
        self._pattern = re.compile(pattern, re.VERBOSE)

    def __call__(self, header: str) -> bool:
        return bool(self._pattern.search(simple(header)))


_PEOPLE = r"""
    headcount|effectif|^\W*((group|team|class|upper)\ )?size\W*$
    |\b(number|no|num)\b.*\b(students|residents|people|mentees|size)"""
counts_people = Hint(_PEOPLE)
capacity = Hint(rf"""{_PEOPLE}|
    capaci|kapa[cz]i|kapasit|quota|\bcaps?\b|places\b|seats|slots|spots|spaces|positions|posts
    |openings|vacanc|vacant|intake|platze|plaetze|plazas|\bcupos?\b|vagas|posti\b|postes
    |plaatsen|plekken|platser|pladser|plasser|paikk|miejsc|kontenjan|capienza|kontingent
    |мест|вместим|квота|定員|名额|名額|容量|정원
    |^\W*((group|team|class|upper)\ )?(max(imum|imaa?l)?(\W+(tn|teilnehmer\w*))?|limit)\W*$
    |\bmax(imum)?\b.*\b(students|residents|people|mentees|size)""")
amount = Hint(r"^\W*(total|students|pupils|residents|doctors|mentees|workers|applicants)\W*$")
places_left = Hint(r"remaining|\bavailable\b|\bfree\b|\b(places|seats|spots|spaces)\ left\b")
absent = Hint(r"""
    ^\W*(withdra?e?wn?|cancell?ed|not\ running|dropped\ out|inactive|survey\ preview|abgemeldet
    |storniert|entfallt|annulee?)\W*$""")
minimum = Hint(r"\bmin(imum|imaa?l)?\b|mindest|\blower\b|\bleast\b|taken|filled|\bused\b")
choice = Hint(r"""
    choice|pref|favou?rite|\bpick|\bwish|\boption|backup|reserve|alternat|wunsch|wahl
    |choix|voeu|vœu|opcion|opcao|eleccion|escolha|scelta|keuze|voorkeur|wybor|\bvalg?\b
    |выбор|志望|志愿|지망""")
veto = Hint(r"""
    avoid|\bexclu|\bveto|unacceptable|blacklist|dislike|ausschl|eviter|\b(prefer|rather)\ not\b
    |(\bnot|n['’]t|\bnever)\ (to\ )?(like|want|wish|prefer|work|room|live|share|pair|with)\b
    |auf\ keinen\ fall|\bnicht\ mit\b""")
ranks = Hint(r"\brank|\brang(o|folge)?\b|choice|\border\b|\bposition\b|reihenfolge|順位")
scores = Hint(r"""
    \bpoints?\b|\bpts\b|score|\brat(e|ing)s?\b|\bstars\b|utility|weight|punkt
    |punt(os|en|i|eggio|uacion)|pontos|poang|балл""")
high_is_best = Hint(r"""
    \b[01]\W*(is\ |being\ |for\ |means\ )?(the\ |your\ )?(least|worst|not|no|low|lowest|poor)\b
    |\b([2-9]|10+)\W*(=|\bis|being|means)\W*(the\ |your\ )?
    (most|best|very|high|top|favou?r|love|first)
    |high(er|est)\W.*\b(better|best)\b""")
costs = Hint(r"distan[cz]|\bcosts?\b|dissimilar|incompatib|disutil|penalt|conflict|mismatch")
value = Hint(r"\bvalue|priorit|\bgrade|\bmark|\bgpa\b|\bwert\b|\bcost")
identity = Hint(
    r"\bid\b|\bids\b|e-?mail|\bmail\b|matri[ck]|(student|candidate|applicant) (no|number)|username"
)
time = Hint(r"time|\bdate\b|submitted|zeit|horodat|datum|fecha|marca temporal|\bdata\b|tijd")
birth = Hint(r"birth|\bdob\b|\bborn\b|geburt|naissance|nacimiento|nascita|geboorte")
remark = Hint(
    r"comment|remar[kq]|\bnotes?\b|anything|\bwhy\b|reason|kommentar|bemerk|anmerk|observa|opmerk"
)
fact = Hint(r"""
    \b(year|age|room|floor|phone|tel|zip|code|class|cohort|semester|credits|gpa|total|sum
    |average|mean|no|nr|jahr|klas|klasse|raum|annee|salle|index|unnamed)\b|^\#$""")
agent = Hint(r"""
    ^\W*((your|full|first|last|left|right)\ )?(id|name|nom|nombre|nome|naam|agent|student
    |pupil|applicant|candidate|resident|doctor|project|school|hospital|programme|program|course
    |supervisor|man|men|woman|women|left|right|mentor|mentee|worker|firm)s?
    (\ (id|name|no|number))?\W*$""")

name = Hint(r"name\b|\b(nom|prenom|nombre|nome|naam|navn|namn|nimi|imie)\b|имя|фио|姓名|氏名|이름")
given_name = Hint(r"""
    \b(first|given)\W*name|forename|vorname|prenom|voornaam|fornavn|fornamn|etunimi|\bimie\b
    |^\W*(first|nombres?|nome|имя)\W*$""")
family_name = Hint(r"""
    \b(last|family)\W*name|surname|nachname|familienname|achternaam|apellido|cognome|sobrenome
    |e[ft]ternam?v?n|sukunimi|nazwisko|фамилия|^\W*(last|nom|nom\ de\ famille)\W*$""")
response = Hint(r"""
    \b(respon(se|dent)|collector|submission|entry)\ ?(id|no|number|type)\b|ip\ ?address
    |^\W*(status|progress|duration.*|finished|user\ language|distribution\ channel)\W*$
    |latitude|longitude""")
counter = Hint(r"^\W*(id|no|nr|row|response|unnamed\W+0)?\W*$")
someone_else = Hint(r"parent|guardian|supervisor|advis[eo]r|tutor|teacher|manager|eltern")
rival = Hint(r"friend|partner|mate\b|budd(y|ies)|sibling|colleague|\bwith\b|freund")
total = Hint(r"""
    ^\W*((grand|sub|overall)\W?)?(total[est]?|totaa?l|sum|summ[ae]|gesamt(summe)?|insgesamt|somme
    |s[ou]ma|somma|razem|celkem|yhteensa|i\ ?alt|toplam|osszesen|итого|всего|сумма|合計|合计|总计
    |합계|average|avg|mean|moyenne|durchschnitt|promedio|count)
    (\ (of\ )?(places|seats|capacity|points|votes|students|score|general))?\W*$""")
merit = Hint(r"""
    \b(total|sum|average|mean|avg|c?gpa|credits|merit|exam|result|note|nota|moyenne
    |classification|honou?rs)\b""")
reserve = Hint(r"reserv|backup|fall\ ?back|alternat|ersatz")
supervisor = Hint(r"""
    ^\W*((main|primary|lead|project|first)\ )?(supervisor|lecturer|advis[eo]r|teacher|tutor|staff
    |staff\ member|faculty|professor|betreuer(in)?|encadrant)s?(\W?s?\ (name|id))?\W*$""")
least_size = Hint(r"""
    ^\W*(min(imum)?s?|minimaal|min\W+(tn|teilnehmer\w*)|lower\ (quota|bound|limit)s?
    |mindest(zahl|grosse|teilnehmer\w*))
    (\W+(no\W*|number\ |num\ )?(of\ )?((group|team|class)\ )?
    (size|students|pupils|people|participants|members|places|seats|capacity|number|enroll?ment)s?)?\W*$""")
must_run = Hint(r"^\W*must\W*run\W*$")
group = Hint(r"^\W*(groups?|categor(y|ies)|types?|kinds?)\W*$")
group_caps = Hint(r"^\W*(group\ (caps|limits|quotas)|caps\ on\ groups)\W*$")

least = Hint(r"""
    \bmin(imum|imaa?l|imo)?\b|mindest|\blower\b|\bleast\b|\bfewest|threshold|viable|to\ run\b|^lb$
    |最少|最低|最小|минимум""")
limit = Hint(r"\b((work)?load|max(imum)?|limit|cap|at\ most)\b")
co_supervisor = Hint(r"\b(co|second)\W?(supervisor|advis[eo]r)")
may_say_must_run = Hint(r"must\W*run|compulsory|mandatory|cancel|pflicht|obligat")

_SUPERVISOR = Hint(r"supervis|lecturer|advis[eo]r|\b(staff|faculty|teacher|tutor|prof)|betreuer")
_LOAD = Hint(r"\b(work)?load\b|\bmax|\blimit")

_CHOOSER = Hint(r"^\W*(chooser|rater|voter|from|member|person|respondent)\W*$")
_CHOSEN = Hint(r"^\W*(chosen|rated|to)\W*$")

_YES = frozenset(("yes", "y", "true", "1", "x", "✓", "✔", "ja", "oui", "si", "sí"))
_NO = frozenset(("no", "n", "false", "0", "nein", "non"))
_NO_COUNT = Hint(r"%|per\ ?cent|\b(hours?|hrs|fte|projects|topics|teaching|credits|ects|share)\b")
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
_NUMBER = re.compile(
    rf"([0-9]{{1,9}})(?:st|nd|rd|th|e|er|ere|eme|a|o)?\b|\b({'|'.join(_ORDINALS)})\b"
)
_FOREIGN = re.compile(
    r"(?:(erst|premier|primer)|(zweit|deuxiem|segund)|(dritt|troisiem|tercer)|(viert|quatriem|cuart)"
    r"|(funft|cinquiem|quint))(?:e?r?|a|o)?"
)


def numbered(header: str) -> tuple[str, int | None]:
    """The header without its last number, and that number.

    >>> numbered("2nd choice"), numbered("Third choice"), numbered("Name")
    (('choice', 2), ('choice', 3), ('name', None))
    """
    text = simple(header)
    found = list(_NUMBER.finditer(text))
    if not found:
        return text.strip(), None
    digits, word = found[-1].groups()
    rest = text[: found[-1].start()] + text[found[-1].end() :]
    return rest.strip(), int(digits) if digits else _ORDINALS.index(word) + 1


def is_capacity(header: str) -> bool:
    return capacity(header) and not minimum(header)


def heads_capacities(header: str, names_header: str) -> bool:
    return is_capacity(header) and not (choice(header) or is_rule(header, names_header))


def is_about_agent(header: str) -> bool:
    """Whether a column of numbers plainly describes the agent, and is no preference."""
    return any(hint(header) for hint in (identity, time, remark, fact, agent, minimum))


def is_value(header: str) -> bool:
    """Whether a header speaks of ranks, scores or grades."""
    return ranks(header) or scores(header) or value(header)


def names_the_chooser(header: str) -> int:
    """In one group any column may name everyone. 1 if this is plainly who chooses, -1 if not."""
    if rival(header) or choice(header) or _CHOSEN(header):
        return -1
    return int(name(header) or agent(header) or _CHOOSER(header))


def is_numbered_choice(header: str) -> bool:
    stem, number = numbered(header)
    is_bare_ordinal = not stem and not header.strip().isdigit()  # "1st", "Second"
    return number is not None and (choice(stem) or ranks(stem) or is_bare_ordinal)


def is_in_series(header: str, others: Iterable[str]) -> bool:
    """Whether it heads a numbered choice. A bare "First" does not, beside a "1st choice"."""
    stem, number = numbered(header)
    is_taken = not stem and any(each and at == number for each, at in map(numbered, others))
    return is_numbered_choice(header) and not is_taken


def is_rule(header: str, names_header: str) -> bool:
    """Whether a column states a minimum, or a limit on someone other than the row's agent."""
    on_supervisor = _SUPERVISOR(header) and (_LOAD(header) or capacity(header))
    return least(header) or (on_supervisor and not _SUPERVISOR(names_header))


def supervisors_load(header: str) -> bool:
    """Whether a column of the projects' table limits their supervisors."""
    is_bare = simple(header).strip() in ("load", "workload", "max load")
    return is_bare or (_SUPERVISOR(header) and is_load(header) and not least(header))


def is_load(header: str) -> bool:
    """Whether a column is plainly the most students."""
    return (_LOAD(header) or capacity(header)) and not (minimum(header) or _NO_COUNT(header))


def capped_group(header: str) -> str | None:
    """The group in a header such as "Max abroad"."""
    word = r"(?:max(?:imum)?|cap|limit|at most)"
    before, after = rf"{word}[\W_]+(?:of |on |from )?(.+?)", rf"(.+?)[\W_]+{word}"
    found = re.fullmatch(rf"(?i)\W*(?:{before}|{after})\W*", header[:200])
    return (found[1] or found[2]) if found and not _NO_COUNT(header) else None


def yes_or_no(text: str) -> bool | None:
    return True if fold(text) in _YES else False if fold(text) in _NO else None


def are_flags(texts: list[str]) -> bool:
    """Whether a column sorts its rows into two kinds, and so holds no lists."""
    kinds = set(map(fold, texts))
    is_twofold = len(kinds) <= 2 and len(texts) > 5 and all(map(str.isalpha, kinds))
    return bool(kinds) and (is_twofold or kinds <= _YES | _NO)


def in_numbered_order(columns: list[int], header: dict[int, str]) -> list[int]:
    """Columns headed "Choice 2", "Choice 1" in the order of those numbers, and others as given."""
    spare = [column for column in columns if reserve(header.get(column, ""))]
    if 0 < len(spare) < len(columns):
        first = [column for column in columns if column not in spare]
        return in_numbered_order(first, header) + in_numbered_order(spare, header)
    parts = {column: _counted(header.get(column, "")) for column in columns}
    numbers = {number for _, number in parts.values()} - {None}
    stems = {stem for stem, _ in parts.values()}
    if len(numbers) < len(columns) or len(set(filter(choice, stems)) or stems) > 1:
        return columns
    return sorted(columns, key=lambda column: parts[column][1] or 0)


def _counted(header: str) -> tuple[str, int | None]:
    """As `numbered`, and with the ordinals of a few more languages."""
    stem, number = numbered(header)
    if number is None and choice(stem) and (word := _FOREIGN.match(stem)):
        return stem[word.end() :].strip(), word.lastindex
    return stem, number


_GRID = re.compile(r"(?s)(.*?)\[(.+)\]\s*|(.+?) - (.+)")


def grid_name(header: str, known: Container[str] = ()) -> tuple[str, str]:
    """A form grid's header as its question and its agent: "Rank these [Bridges]"."""
    if fold(header) not in known and (parts := _GRID.fullmatch(header)):
        if parts[2]:
            return parts[1].strip(), parts[2]
        for dash in re.finditer(" - ", header):
            if fold(header[dash.end() :]) in known:
                return header[: dash.start()].strip(), header[dash.end() :]
    return "", header
