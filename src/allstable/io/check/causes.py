"""Every kind of doubt that the audit raises, with its code and its words."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from string import Formatter
from typing import Any, NamedTuple

from allstable.io.problems import ONE_GROUP, Fix, Place
from allstable.support.text import plural, quote, some


class Cause(NamedTuple):
    """A kind of doubt. If it has an answer `as_it_is`, the caller may accept it by its code."""

    code: str
    sentence: str
    as_it_is: str = ""

    def __call__(self, place: Place, /, *fixes: Fix, **facts: Any) -> "Finding":
        return Finding(self, place, fixes, facts)


class Finding(NamedTuple):
    cause: Cause
    place: Place
    fixes: Sequence[Fix]
    facts: Mapping[str, Any]  # for the gaps in the sentences of its cause


Findings = Iterator[Finding]


class _Wording(Formatter):
    """Besides the usual forms, a gap may be `quoted`, `some` of a list, or a `count` of a noun."""

    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec.split(" ", 1):
            case ["quoted"]:
                return quote(value)
            case ["some"]:
                return some(value)
            case ["some", "quoted"]:
                return some(list(map(quote, value)))
            case ["count", noun]:
                return plural(value, noun)
        return format(value, format_spec)


worded = _Wording().format
_flag, _names, _unused = (partial(Cause, code) for code in ("flag", "names", "unused-column"))
_capacity, _repeated = partial(Cause, "capacity"), partial(Cause, "repeated-name")
_ambiguous, _of_places = partial(Cause, "ambiguous"), partial(Cause, "row-of-capacities")

# Options
NO_SUCH_COLUMN = _flag("{option} names no column. The headers are {titles}.")
NO_RIGHT_TABLE = _flag("the right side has no table for {option}. Give one with {instead}.")
NO_SUCH_TABLE = _flag("it cannot be obeyed, as no {role} table is read.")
NO_SUCH_ROW = _flag("no row to skip begins with {text:quoted}.")
NO_SUCH_SLIP = _flag("{text:quoted}, which is to be corrected, stands in no file.")
HAS_OWN_LISTS = _flag("it has the right side's lists, so {option} cannot be obeyed.")
OVERRULED = Cause("values", "it plainly holds {plainly}, but {option} is for both sides.")
GARBLED = Cause(
    "encoding", "it is valid UTF-8, and as {encoding} it gives {name:quoted}.", "It is {encoding}."
)

# Rows
ODD_ROW = Cause("odd-row", "{name:quoted} may be a {kind}, and no agent.")
ROW_OF_MINIMUMS = Cause(
    "odd-row", "it seems to hold minimums. Give them with {option}.", "{name:quoted} is an agent."
)
ROW_OF_CAPACITIES = _of_places("it seems to hold capacities. Give them with {option}.")
MARGIN = _of_places("it seems to hold the right side's capacities.", "It holds no capacities.")
TWO_MARGINS = _of_places("it and {column} may hold the two sides' capacities.", "They are agents.")
HEADER = Cause("header", "it may be a header, or the list of an agent whose choices nobody shares.")
STRAY = Cause(
    "stray-cell", "it holds a number, far outside the area of the table.", "Leave it out."
)
LEFT_OUT = Cause(
    "left-out", "it names agents, but would be left out: {text:quoted}.", "Leave out row {row}."
)
WITHDRAWN = Cause(
    "withdrawn", "it {says}, but {who[0]:quoted} would take part.", "Keep {who:some}."
)
CANCELLED = WITHDRAWN._replace(code="cancelled")
BLANK_ANSWER = Cause(
    "blank-answer",
    "it has no choices, and would replace an earlier answer that has some ({who:some}).",
    "The blank answer counts.",
)
HIDDEN_AGENT = Cause(
    "hidden-agent",
    "it is hidden, but would be read ({count}: {who:some}).",
    "Whoever is hidden takes part.",
)
HALF_A_PAIR = Cause("no-name", "it has a value, but nobody in {column}.", "Such a row is no pair.")

# Names
NAMES_LOOK_LIKE = _names("its names, such as {name:quoted}, look like {what}.")
NAMES_ARE_CHOSEN = _names("its names, such as {name:quoted}, are choices too.")
HEADED_AS_CHOICE = _names("it is taken for the names, but is headed as a choice.")
RUNS_DOWN = _names("its first row holds just the names that the other table has below its own.")
COMPLETES_LISTS = _names(
    "each number there is just the one that its row's list lacks, so may be a choice."
)
FIRST_CHOICES = _names("its numbers are not in order, so they may be first choices and not names.")
READS_DOWN_TOO = _names("each row could be a member and their list, and so could each column.")
LISTS_SCORES = _names("its choices, such as {name:quoted}, look like scores.", "They are names.")
NO_CHOICE = Cause("no-choice", "{names} would count as a right agent.")
RARE_NAME = Cause(
    "unknown-name", "{names:some quoted} stands there just once, and may be misspelt."
)
NAMESAKES = _repeated(
    "{name:quoted} stands there with different entries in {column} ({entries:some}), so these may"
    " be different people."
)
SHARED_ID = _repeated("{who} share {text:quoted}, so one person may have answered twice.")
SPACED_APART = _repeated(
    "{first:quoted} and {name:quoted} may be one person who answered twice.",
    "They are different people.",
)
OLD_SLIP = _repeated("the recipe corrects {wrong:quoted} to {name:quoted}, but each has a row.")
SECTIONS = _repeated("{name:quoted} has several rows, and each may have places of its own.")

# Choices
SECOND_BLOCK = Cause("blocks", "the table seems to go on there, in a second block of columns.")
SECOND_TABLE = Cause("blocks", "another table seems to begin there.")
SECOND_SERIES = Cause("blocks", "the choices are numbered from 1 again there.")
OUTSIDE_SERIES = Cause("header", "it is taken for a choice, but is not headed like the others.")
GAPS = _ambiguous("most of its lists have gaps, so its numbers may be ranks or scores.")
TICKS = _ambiguous(
    "all its lists are in one order, as ticked boxes are, so they may not be rankings."
)
CATEGORIES = Cause(
    "categories",
    "it does not say which of its categories are acceptable: {names:some}.",
    "All are acceptable.",
)
SHARES_NOTHING = _unused("nothing in it stands in another column of choices, so it may hold none.")
SPOILS_RANKS = _unused("each row runs 1, 2, 3, … only without it, so it may be no right agent.")
SECOND_GRID = _unused("it belongs to a second grid.")
HEADED_BY_AGENT = _unused("it is headed by a left agent, but is not read as preferences.")
NAMES_OTHERS = _unused("it names {side} agents, but is not read as a choice.")
NAMES_AVOIDED = _unused(
    NAMES_OTHERS.sentence + " If it says whom to avoid, leave it out: only what is listed is given."
)
NAMES_NOBODY = _unused("it looks like choices, but they name no {side} agent.")
LIKE_PREFERENCES = _unused("its numbers look like the preferences beside it.")
SUPERVISORS_RANK = _unused("it seems to rank left agents, but is not read as a choice.")

# Values
ORDERS_PAIRS = _unused(
    "it has a row for each pair, and it is not plain which column gives the order."
)
ORDERS_AGENTS = _unused("it may be meant to order the agents, and would be left out.")
ORDERS_IN_WORDS = _unused(ORDERS_AGENTS.sentence + " Words go best first in {option}.")
GRADES = _unused("the right side does not rank, and {these} may be what it goes by.")
MEANING = Cause("values", "its values could be ranks or scores, as {reason}. {option} says which.")
NEW_MEANING = Cause(
    "values", "the recipe says {said}, but its values now look like {other}.", "They are {said}."
)
HIDDEN = Cause("hidden-values", "it is hidden, but would be read.", "Read the hidden values too.")

# Capacities and rules
MAYBE_CAPACITIES = _capacity("{whose} numbers may be capacities.")
MAYBE_LOADS = _capacity("these may be the loads.")
RIVAL_CAPACITY = _capacity("it could be the capacity as well as {column}.")
NO_CAPACITY = _capacity(
    'no one column of it is plainly the capacities. Head the right one "Capacity".'
)
CAPACITY_OR_CHOICE = _capacity("each number there may be a capacity or a first choice.")
TEAM = _capacity("it may be the size of a team, which cannot be used: a team takes just one place.")
OTHER_CAPACITIES = _capacity("its capacities differ from those elsewhere in the workbook.")
RULE = Cause(
    "rule-column", "it seems to state a rule that is not applied, and the result may break it."
)
LEAST = RULE._replace(sentence=RULE.sentence + " If it says who may go there, use {option}.")
CAP = RULE._replace(sentence=RULE.sentence + " A cap is a count, on a group given with {option}.")
RULE_SHEET = Cause("rule-sheet", "it may hold {what}, and would be left out.", "Leave it out.")
SECOND_SHEET = _ambiguous("it could hold the left side too.")

# Markets
ONE_SIDE = Cause("one-group", ONE_GROUP, "They are two sides all the same.")
_no_pairs = partial(Cause, "no-pairs", as_it_is="That is so.")
_few_pairs = partial(Cause, "few-pairs", as_it_is="That is so.")
NO_PAIRS = _no_pairs("no left agent and right agent list each other, so nobody could be placed.")
NO_PARTNERS = _no_pairs("nobody lists someone who lists them too, so they could never be paired.")
FEW_PAIRS = _few_pairs(
    "{count:,} of {total:count {side} agent} could never be matched, as they list nobody who lists"
    " them: {who:some}."
)
FEW_PARTNERS = _few_pairs(
    "only {count:,} of {total:,} members list someone who lists them too, so most could never be"
    " paired."
)
REPEATS = Cause(
    "repeated-choices",
    "{count:,} of its lists repeat a choice, which may then be no choice.",
    "Each repeat keeps its first place.",
)
RANK_NOBODY = Cause(
    "ranks-nobody",
    "{count:count right agent} rank nobody ({who:some}). Their {places:count place} stay empty, and"
    " {choices:count choice} of them count for nothing.",
    "They take nobody.",
)

# Warnings, which stop nothing
FEW_RANK_NOBODY = "{label}: " + RANK_NOBODY.sentence + " With {option} they take anyone."
NO_EFFECT = "{option} has no effect on these files."
NO_COLUMN = "{option} names no column."
ORDER_OF_HEADERS = "{label}: the headers' numbers set the order of the choices."
CO_SUPERVISOR = "{label}: a project counts for no co-supervisor."
DROPPED = "Dropped {count:count mention} of unknown names, the first at {place}: {names:some}."
WHOEVER_IS_LISTED = (
    "The right agents are whoever is listed: {names}. A misspelling would count as one more; a file"
    " of them, as {option}, settles who they are."
)
GUESSED_ENCODING = (
    "{files}: not UTF-8, so read as {encoding}, which gives {example}. If that is wrong, name the"
    " encoding with {option}."
)
