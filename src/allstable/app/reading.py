"""Steps 1 and 2: the files, what the coordinator has said of them, and how they are then read."""

import asyncio
from collections.abc import Callable
from time import monotonic
from typing import Any, TypeVar

from allstable import InputError, Preview, Recipe
from allstable.app import checking, parts, records
from allstable.app.edits import count
from allstable.app.plans import Plan
from allstable.app.samples import sample
from allstable.app.sheets import sheet_named, sheets
from allstable.app.uploads import Uploads, is_recipe, is_record
from allstable.app.wording import answer_in_words
from allstable.app.worker import Job, Task, Update, Worker

_DECISIVE = ("right_order", "left_priority")
_RECORDED = ("allocation.csv", "allocation.json")  # beside the recipe, in an unpacked record
_SHAPES = ("layout", "values", "turned")
NEWER = "newer:"  # before the name of a record's file, as a part

F = TypeVar("F", bound=Callable[..., None])
ACTIONS: set[str] = set()


def action(method: F) -> F:
    """The page may call it by name."""
    ACTIONS.add(method.__name__)
    return method


class Reading:
    # What the coordinator has said.
    keywords: dict[str, Any]  # of `allstable.read`: the files' parts, and the answers
    history: list[tuple[str, dict[str, Any]]]  # each answer, with the keywords before it
    newer: dict[str, str]  # for some uploads, the file of the record that each replaces
    is_confirmed: bool

    # What jobs find. Each depends on those above it.
    published: Plan | None
    faults: dict[str, str]  # of files that hold no table
    sheets: dict[str, list[str]]  # of workbooks with several
    seen: Preview | None
    facts: dict[str, Any] | None
    places: list[tuple[str, int, int]]

    def __init__(self, uploads: Uploads, worker: Worker) -> None:
        self.uploads, self.worker = uploads, worker
        self.step, self.version, self.readings = "files", 0, 0
        self.progress: tuple[str, int, int] | None = None
        self.error: str | None = None
        self.began, self.news = monotonic(), asyncio.Event()
        self._task: Task | None = None
        self.keywords, self._parts_before = {}, dict[str, str]()
        self.forget_files()

    # Step 1

    @action
    def read(self, added: list[str] | None = None) -> None:
        """A record starts afresh: any files that came before it would pass for newer ones."""
        if added and any(map(is_record, added)):
            for old in [name for name in self.uploads.names if name not in added]:
                self.uploads.remove(old)
        self.forget_files()
        if self.uploads.names:
            names = list(self.uploads.names)
            before = {part: name for part, name in self._parts_before.items() if name in names}
            self._run("Reading your files", checking.assign, names, before)

    @action
    def remove(self, name: str) -> None:
        self.uploads.remove(name)
        self.read()
        self._moves_on = False

    @action
    def try_sample(self, name: str) -> None:
        paths = sample(name)
        for old in list(self.uploads.names):
            self.uploads.remove(old)
        self.uploads.copy(paths)
        self.read()

    @action
    def assign(self, name: str, part: str) -> None:
        is_saved = is_recipe(name) or is_record(name)
        if name not in self.uploads.names or part not in self.offered_parts or is_saved:
            raise InputError("That file cannot have that part.")
        self._moves_on, own = name in self.unused, {"path": self.keywords.get("path")}
        given = {key: it for key, it in self.keywords.items() if key in parts.PARTS}
        if part.startswith(NEWER):
            old = part.removeprefix(NEWER)
            self.newer = {new: it for new, it in self.newer.items() if it != old} | {name: old}
            given = {key: it for key, it in given.items() if name not in parts.files_in({key: it})}
        else:
            self.newer.pop(name, None)
            given = parts.with_file(self.keywords, name, part, self.uploads.names)
        if self.published:
            own = records.with_newer(self.published, self.newer)
        self.keywords, self.history = given | own if self.follows_recipe else given, []
        self._check()

    @action
    def only_left_ranks(self, places: int | None) -> None:
        each = "" if places is None else f" Places at each: {count(places):,}."
        self._moves_on = True
        keywords = self.keywords | {"right_order": "lottery", "capacities": places}
        self._answer(f"There is no second file.{each}", keywords)

    # Step 2

    @action
    def answer(self, question: int, number: int) -> None:
        answer = self._seen.questions[count(question)].answers[count(number)]
        self._answer(answer_in_words(answer)[0], answer.keywords)

    @action
    def correct(self, text: str, name: str) -> None:
        """An unknown name; or that of a newcomer, who is a holder spelt another way."""
        changed = (self.facts or {}).get("differences", {})
        known = changed["gone"] if text in changed.get("come", ()) else self._seen.candidates[text]
        if name not in known:
            raise InputError(
                f'"{name}" is not in the other table either. Pick a name from the list.'
            )
        corrections = self.keywords.get("corrections", {}) | {text: name}
        self._answer(f'Correct "{text}" to "{name}".', self.keywords | {"corrections": corrections})

    @action
    def leave_out(self, text: str) -> None:
        """It still counts as a choice, so that a letter can say that it was not on offer."""
        if text not in self._seen.candidates:
            raise InputError(f'"{text}" is not an unknown name.')
        dropped = [*self.keywords.get("fields", {}).get("drop", ()), text]
        self._answer(f'Leave out "{text}".', _with_fields(self.keywords, {"drop": dropped}))

    @action
    def set_role(self, table: str, line: int, is_row: bool, number: int) -> None:
        lines = sheet_named(seen := self._seen, table)
        words, role, by, is_rule = lines.offers(line, is_row, sheets(seen))[count(number)]
        own = lines.table
        where = f"Row {line}" if is_row else f'Column "{lines.header(line) or line}"'
        is_absence = not is_rule and role in ("withdrawn", "cancelled")
        keywords = self.keywords
        if not is_absence:  # a record that was read as it stood gave no keywords of its own
            keywords = (keywords if self.is_as_published else {}) | seen.with_role(
                table, line, role, by if is_rule else None
            )
        path = f"{('withdrawn', 'cancelled')[lines.side]}.changes"
        if is_absence or (role == "agent" and lines.is_absent(by)):
            changes = {**keywords.get("fields", {}).get(path, {}), by: int(is_absence)}
            keywords = _with_fields(keywords, {path: changes})
        self._answer(f"{where} of {own.sheet or own.file}: {words}.", keywords)

    @action
    def set_sheet(self, file: str, sheet: str, part: str | None) -> None:
        if not (sheet in self.sheets.get(file, ()) and part in (None, *self.sheet_parts)):
            raise InputError("That sheet cannot have that part.")
        says = f'Sheet "{sheet}" of {file}: {parts.PARTS.get(part or "", "As it was guessed")}.'
        self._answer(says, parts.with_sheet(self.keywords, file, sheet, part))

    @action
    def reshape(self, table: str, field: str, value: str | bool, says: str) -> None:
        """Roles that were set by hand were for the old shape."""
        Recipe().with_fields({f"{table}.{_SHAPES[_SHAPES.index(field)]}": value})
        fields = {
            path: old
            for path, old in self.keywords.get("fields", {}).items()
            if field == "values" or not path.startswith(f"{table}.") or path.endswith(".sheet")
        }
        self._answer(str(says), self.keywords | {"fields": fields | {f"{table}.{field}": value}})

    @action
    def set_scale(self, table: str, levels: dict[str, int]) -> None:
        """For a grid of words: 1 is the best, and 0 rules a choice out."""
        words = sheet_named(self._seen, table).words
        scale = sorted((it for it in words if count(levels[it])), key=levels.__getitem__)
        if not scale or len({levels[each] for each in scale}) < len(scale):
            raise InputError("Give each answer that counts as a choice a turn of its own.")
        fields = {
            "layout": "matrix",
            "scale": scale,
            "blank": [it for it in words if it not in scale],
        }
        keywords = _with_fields(self.keywords, {f"{table}.{key}": it for key, it in fields.items()})
        self._answer(f"From best to worst: {', '.join(scale)}.", keywords)

    @action
    def rename(self, nouns: list[str]) -> None:
        Recipe().with_fields({"nouns": nouns})
        self._answer(f"Call them {' and '.join(nouns)}.", self.keywords | {"nouns": tuple(nouns)})

    @action
    def undo(self) -> None:
        _, self.keywords = self.history.pop()
        self._check()

    @action
    def cancel(self) -> None:
        if self.progress:
            self.error = "The work was cancelled before it was complete."
        self.worker.cancel()
        self._stop()

    # What follows from all that

    @property
    def follows_recipe(self) -> bool:
        return isinstance(self.keywords.get("path"), Recipe)

    @property
    def is_as_published(self) -> bool:
        others = self.newer or self.history or parts.parts_in(self.keywords)
        return self.published is not None and not others

    @property
    def offered_parts(self) -> dict[str, str]:
        may_change = self.published and not self.published.recipe.one_group
        old = records.files_of(self.published) if self.published and may_change else []
        return {NEWER + name: f"A newer version of {name}" for name in old} | parts.offered(
            self.keywords
        )

    @property
    def sheet_parts(self) -> dict[str, str]:
        return {
            key: it for key, it in parts.offered(self.keywords).items() if key != parts.ONE_GROUP
        }

    @property
    def unused(self) -> list[str]:
        """Files that hold up the work, until they are given a part or removed."""
        return [name for name in self._partless if name not in self.recorded]

    @property
    def recorded(self) -> list[str]:
        """An earlier result, which came with its recipe."""
        is_unpacked = self.follows_recipe and not self.published
        return [name for name in self._partless if name in _RECORDED and is_unpacked]

    @property
    def _partless(self) -> list[str]:
        """Files that play no part. They are never passed over in silence."""
        names = (name for name in self.uploads.names if not (is_recipe(name) or is_record(name)))
        return (
            [name for name in names if name not in parts.files_in(self.keywords)]
            if self.keywords
            else []
        )

    @property
    def needs_right_side(self) -> bool:
        return bool(
            self.seen
            and {each.code for each in self.seen.problems} - {"one-group"} == {"one-table"}
        )

    @property
    def is_read(self) -> bool:
        return self.seen is not None and not (self.unused or self.needs_right_side or self.faults)

    @property
    def _seen(self) -> Preview:
        if self.seen is None:
            raise InputError("The files have not been read yet.")
        return self.seen

    def forget_files(self) -> None:
        """Once the files have changed. The answers were for the old ones."""
        self._stop()
        if self.keywords:
            self._parts_before = parts.parts_of_files(self.keywords)
        self.sheets = {}
        self.keywords, self.history, self.published, self.newer, self.faults = {}, [], None, {}, {}
        self.step, self._moves_on, self._is_fresh = "files", True, True
        self._forget_reading()

    def _forget_reading(self) -> None:
        self.seen, self.facts, self.places, self.error = None, None, [], None
        self.is_confirmed = False

    def _answer(self, says: str, keywords: dict[str, Any]) -> None:
        self.history.append((says, self.keywords))
        self.keywords = keywords
        self._check()

    def _check(self) -> None:
        self._forget_reading()
        self._is_fresh = False
        self.step = self.step if self.step == "files" else "check"
        if "path" in self.keywords:
            arguments = self.keywords, self.uploads.names, self.published, self.is_as_published
            self._run("Reading your files", checking.check, *arguments)
        else:
            self._stop()
            self.error = "No file holds the choices yet. Say which one does."

    def _stop(self) -> None:
        if self._task:
            self._task.abandon()
        self._task, self.progress = None, None

    def _run(self, what: str, job: Job, *arguments: Any) -> None:
        """In place of any job that is running."""

        def listener(update: Update) -> None:
            if task is self._task:
                vars(self).update(update)
                self._updated(update)
                self.announce()

        self._stop()
        self.progress, self.error, self.began = (what, 0, 0), None, monotonic()
        self._task = task = self.worker.run(job, arguments, listener)

    def _updated(self, update: Update) -> None:
        self.readings += "seen" in update
        # A file that would decide who goes first must be seen to have that part.
        decides = (
            any(part in _DECISIVE for part in parts.parts_in(self.keywords)) and self._is_fresh
        )
        if "seen" in update and self._moves_on and self.is_read and not decides:
            self.step, self._moves_on = "check", False

    def announce(self) -> None:
        """Wake the pages that wait for news."""
        self.version += 1
        self.news.set()
        self.news = asyncio.Event()


def _with_fields(keywords: dict[str, Any], fields: dict[str, Any]) -> dict[str, Any]:
    return keywords | {"fields": keywords.get("fields", {}) | fields}
