"""Names that may be no names. Two people are never merged, and one is never two."""

import numpy as np

from allstable.io.check import causes
from allstable.io.check.causes import Findings
from allstable.io.check.inquiry import Subject
from allstable.io.options import SIDES
from allstable.io.parse.layouts.agents import different_people, records_place, repeated
from allstable.io.parse.layouts.columns import Column, addresses_first
from allstable.io.problems import Fix
from allstable.io.values import headers, numbers
from allstable.io.values.names import fold
from allstable.io.values.times import is_time
from allstable.support.text import quote, some


def check_names(subject: Subject) -> Findings:
    if subject.role not in SIDES or subject.table.preset:
        return
    yield from _check_namesakes(subject)
    if subject.grid.time and subject.layout != "pairs":
        yield from _check_shared_identity(subject)
    if subject.grid.time and not subject.reading.right_ranks:
        yield from _check_spacing(subject)
    if subject.inquiry.changed:
        yield from _check_corrections(subject)
    is_said = subject.fixed.names or subject.fixed.count_from is not None
    if not is_said and len(subject.reader.names) > 1:
        yield from _check_column_of_names(subject)


def _check_column_of_names(subject: Subject) -> Findings:
    grid, column, names = subject.grid, subject.names, subject.reader.names[:200]
    place, one_group = column.place, subject.reading.recipe.one_group
    own = [each.ref for each in grid.columns(grid.table.joined or [column.at])]
    as_it_is = subject.fix("They are the names.", "accepts", names=own)
    listed = set(map(fold, subject.reader.choices[:5000] if subject.inquiry.lists_its_own else ()))
    chosen = [name for name in names if fold(name) in listed]
    if what := _what_else(subject, names):
        yield causes.NAMES_LOOK_LIKE(place, as_it_is, name=names[0], what=what)
    elif subject.layout == "columns" and headers.is_in_series(column.title, grid.titles):
        yield causes.HEADED_AS_CHOICE(place, as_it_is)
    elif others := _likelier_names(subject):
        fixes = (subject.fix(f"The names are in {each}.", names=[each.ref]) for each in others[:3])
        yield causes.HEADED_AS_CHOICE(place, *fixes, as_it_is)
    elif 2 * sum(not name.isdecimal() for name in chosen) >= len(names):
        yield causes.NAMES_ARE_CHOSEN(place, as_it_is, name=chosen[0])
    elif _runs_down(subject):
        yield causes.RUNS_DOWN(place, as_it_is)
    elif not one_group and _completes_each_list(subject):
        yield causes.COMPLETES_LISTS(place, as_it_is)
    elif one_group and _may_be_first_choices(subject):
        yield causes.FIRST_CHOICES(place, as_it_is)
    elif one_group and subject.fixed.turned is None and _reads_down_too(subject):
        by_rows = subject.fix("Each row is a member and their list.", turned=False)
        yield causes.READS_DOWN_TOO(place, by_rows)


def _what_else(subject: Subject, names: list[str]) -> str | None:
    """What the names look like, if not like names."""
    mentioned = subject.reader.mentioned
    if numbers.are_decimals(names) and not (subject.grid.header and any(map(mentioned, names[:5]))):
        return "scores"
    if headers.is_capacity(subject.names.title) and all(map(str.isdecimal, names)):
        return "capacities"
    if all(map(headers.is_numbered_choice, names)) and not any(map(mentioned, names[:3])):
        return "the headings of choices"
    return None


def _likelier_names(subject: Subject) -> list[Column]:
    grid, own = subject.grid, subject.names.title
    if subject.role != "left" or not headers.choice(own) or headers.name(own):
        return []
    columns = grid.columns(sorted({*grid.spare, *grid.identity}))
    return [each for each in columns if headers.name(each.title) or headers.agent(each.title)]


def _may_be_first_choices(subject: Subject) -> bool:
    """Lists without names, whose first choices all differ, look like lists with names."""
    if subject.layout == "pairs" or (subject.names.title and subject.names.number is None):
        return False
    names = subject.reader.names
    counts = ([str(first + at) for at in range(len(names))] for first in (0, 1))
    return any(names != count and set(names) == set(count) for count in counts)


def _reads_down_too(subject: Subject) -> bool:
    """Whether every row and every column holds every member, and the two readings differ."""
    grid, size = subject.grid, len(subject.reader.names)
    if grid.header or subject.layout != "columns" or len(grid.body) != size * size:
        return False
    words = grid.table.word[grid.body].reshape(size, size)
    is_latin = (np.sort(words.T) == np.sort(words[0])).all()
    return bool(is_latin and (words != words.T).any())


def _runs_down(subject: Subject) -> bool:
    """Two tables with a column for each agent also name each other when read by rows."""
    right = subject.reading.grids.get("right")
    if right is None or subject.role != "left" or subject.fixed.turned is not None:
        return False
    for one, two in ((subject.grid, right), (right, subject.grid)):
        top = list(map(fold, one.table.in_row(one.first_row).values()))
        if one.header or len(set(top)) < len(top) or "".join(top).isdecimal():
            return False
        below = two.table.keys_in(two.body[two.table.row[two.body] > two.table.rows[0]])
        if not (len(below) > 1 and below <= set(top)):
            return False
    return True


def _completes_each_list(subject: Subject) -> bool:
    grid, reader = subject.grid, subject.reader
    if grid.header or subject.layout != "columns" or not reader.names[0].isdecimal():
        return False
    lack_one = len(reader.kept) == len(reader.names) * (len(subject.others) - 1)
    own = grid.table.word[grid.labels][reader.listing.record]
    return lack_one and grid.roster <= subject.others and not (own == reader.listing.word).any()


def _check_namesakes(subject: Subject) -> Findings:
    grid, reader = subject.grid, subject.reader
    if not (groups := repeated(reader.agent)):
        return
    # A saved recipe ignores every spare column, but that settles nothing about new namesakes.
    is_open = subject.inquiry.changed and "repeated-name" not in subject.reading.recipe.accept
    unread = [*subject.spare, *(subject.ignored if is_open else ())]
    telling = *grid.columns(grid.identity), *(each for each in unread if _tells_who(subject, each))
    texts = {column: subject.texts_by_row(column) for column in telling}
    for records in groups:
        entries = {each: {fold(texts[each][at]) for at in records} - {""} for each in texts}
        if differing := [each for each in texts if len(entries[each]) > 1]:
            name, first = reader.names[reader.agent[records[0]]], differing[0]
            one = subject.leave_out(*differing).changes
            one |= {"accept": ["repeated-name"]} if is_open else {}
            fixes = [*different_people(grid, [each.at for each in differing])]
            fixes[:0] = _keeping_names(subject, differing)
            fixes.append(Fix(f"{quote(name)} is one person.", one, "yields"))
            place, shown = records_place(grid, records), sorted(entries[first])
            yield causes.NAMESAKES(place, *fixes, name=name, column=first, entries=shown)
            return


def _keeping_names(subject: Subject, differing: list[Column]) -> list[Fix]:
    """To name everyone by another column would change their tickets in the lottery."""
    ids = addresses_first(each for each in differing if _is_lasting_id(subject, each))
    says = "They are different people: add {} to the name of the later one."
    return [subject.fix(says.format(each), told_apart_by=each.ref) for each in ids[:1]]


def _is_lasting_id(subject: Subject, column: Column) -> bool:
    """Where people must be known again, and no ranking names them."""
    is_season = subject.inquiry.request.is_amended or "roster" in subject.reading.grids
    ranks = subject.reading.right_ranks or subject.reading.supervisors_rank
    return is_season and subject.role == "left" and not ranks and column.is_ids


def _tells_who(subject: Subject, column: Column) -> bool:
    """By its header, or as a class does: short, filled, and before the choices."""
    title, texts = column.title, column.texts
    if headers.family_name(title) or headers.given_name(title) or headers.birth(title):
        return True
    if _is_lasting_id(subject, column):
        return True
    is_fact = headers.fact(title) and not (headers.counter(title) or headers.total(title))
    is_early = column.at < min(subject.grid.choices, default=0)
    return (
        subject.layout != "pairs"
        and len(column.cells) >= len(subject.grid.labels)
        and (is_fact or (is_early and not any(map(numbers.is_value, texts))))
        and not (headers.remark(title) or column.counts_responses(is_form=True))
        and all(len(text) < 40 and not is_time(text) for text in texts)
    )


def _have_own_ids(subject: Subject, agents: list[int]) -> bool:
    grid, records = subject.grid, np.isin(subject.reader.agent, agents)
    columns = (grid.table.texts(grid.beside_labels(at)[records]) for at in grid.identity)
    return any(len(set(map(fold, texts)) - {""}) > 1 for texts in columns)


def _check_shared_identity(subject: Subject) -> Findings:
    reader = subject.reader
    for column in subject.grid.columns(subject.grid.identity):
        agents: dict[str, set[int]] = {}
        for text, agent in zip(subject.texts_by_row(column), reader.agent.tolist(), strict=True):
            agents.setdefault(fold(text), set()).add(agent)
        shared = [key for key, found in agents.items() if len(found) > 1 and len(key) > 3]
        is_personal = 2 * len(agents) > len(reader.names) and not headers.someone_else(column.title)
        if shared and is_personal:
            sharing = sorted(agents[shared[0]])
            first, *others = names = [reader.names[each] for each in sharing]
            who, merged = some(names), {"corrections": dict.fromkeys(others, first)}
            fixes = [subject.leave_out(column, says=f"{who} are different people.")]
            if not _have_own_ids(subject, sharing):
                fixes.append(Fix(f"{who} are one person.", merged, "yields"))
            yield causes.SHARED_ID(column.place, *fixes, who=who, text=shared[0])


def _check_spacing(subject: Subject) -> Findings:
    names, spelling = subject.reader.names, dict[str, int]()
    for at, name in enumerate(names):
        if (like := spelling.setdefault(fold(name).replace(" ", ""), at)) != at:
            fixes = [] if _have_own_ids(subject, [like, at]) else [_same_as(name, names[like])]
            yield causes.SPACED_APART(subject.label, *fixes, first=names[like], name=name)


def _same_as(wrong: str, name: str, kind: str = "settles") -> Fix:
    return Fix(f"{quote(wrong)} is {quote(name)}.", {"corrections": {wrong: name}}, kind)


def _check_corrections(subject: Subject) -> Findings:
    """Last year's misspelling may be a name this year."""
    fresh = subject.inquiry.request.keywords.get("corrections", {})
    for wrong, name in subject.reading.recipe.corrections.items():
        if wrong not in fresh and len({fold(wrong), fold(name)} & subject.grid.roster) == 2:
            own = Fix(f"{quote(wrong)} is a name of its own.", {"corrections": {wrong: wrong}})
            same = _same_as(wrong, name, "yields")
            yield causes.OLD_SLIP(subject.label, own, same, wrong=wrong, name=name)


def check_sections(subject: Subject) -> Findings:
    """Rows that share a name and differ, with no time to show a second answer, may add up."""
    grid, table, seen = subject.grid, subject.table, dict[str, list[str]]()
    is_settled = grid.recipe.keep or subject.inquiry.is_saved
    if grid.capacity is None or subject.layout == "pairs" or grid.time or is_settled:
        return
    for cell in grid.labels.tolist() if len(grid.roster) < len(grid.labels) else ():
        name, row = table.text(cell), list(map(fold, table.in_row(table.row[cell]).values()))
        if seen.setdefault(fold(name), row) != row:
            fixes = [subject.fix("The places of a name's rows add up.", keep="sum")]
            for keep in ("last", "first"):
                fixes.append(subject.fix(f"The {keep} of its rows counts.", "yields", keep=keep))
            fixes += different_people(grid, grid.spare[:3])
            yield causes.SECTIONS(grid.place(cell), *fixes, name=name)
            return
