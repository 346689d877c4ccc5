"""All that the coordinator has done so far. It lives here, so reloading the page loses nothing.

The page never sends a keyword or a path: it picks among what it was shown.
"""

import secrets
from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import Any, TypeVar

from allstable import FILE_PARTS, InputError, Preview, Recipe
from allstable.app import checking, choosing
from allstable.app.results import Results, allocate, write
from allstable.app.samples import sample
from allstable.app.uploads import Uploads, is_recipe
from allstable.app.wording import answer_in_words
from allstable.app.worker import Job, Update, Worker

STEPS = ("files", "check", "choose", "results")
_DECISIVE = ("right_order", "left_priority")
_RECORDED = ("allocation.csv", "allocation.json")  # beside the recipe, in an unpacked record
_SHAPES = ("layout", "values", "turned")

F = TypeVar("F", bound=Callable[..., None])
ACTIONS: dict[str, Callable[..., None]] = {}


def action(method: F) -> F:
    """The page may call it by name."""
    ACTIONS[method.__name__] = method
    return method


class Session:
    # What the coordinator has said.
    keywords: dict[str, Any]  # of `allstable.read`: the files' parts, and the answers
    history: list[tuple[str, dict[str, Any]]]  # each answer, with the keywords before it
    seed: str | None
    changes: dict[str, dict[str, int]]
    _way: choosing.Way | None
    output: dict[str, Any]  # the options of step 4, kept only to be shown again

    # What jobs find. Each depends on those above it.
    seen: Preview | None
    facts: dict[str, Any] | None
    places: list[tuple[str, int, int]]
    options: list[dict[str, Any]]
    results: Results | None
    written: list[str]

    def __init__(self, uploads: Uploads, worker: Worker) -> None:
        self.uploads, self._worker = uploads, worker
        self.step, self.version, self.readings = "files", 0, 0
        self.progress: tuple[str, int, int] | None = None
        self.error: str | None = None
        self.began = monotonic()
        self._job: Job | None = None
        self.forget_files()

    # Step 1

    @action
    def read(self) -> None:
        self.forget_files()
        if self.uploads.names:
            self._run("Reading your files", checking.assign, list(self.uploads.names))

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
        """The file that had this part takes the other's. Answers were for the old parts."""
        if name not in self.uploads.names or part not in FILE_PARTS or self.follows_recipe:
            raise InputError("That file cannot have that part.")
        parts = {
            key: file
            for key in FILE_PARTS
            if (file := self.keywords.get(key)) in self.uploads.names
        }
        other, own = parts.get(part), [key for key, file in parts.items() if file == name]
        parts = {key: file for key, file in parts.items() if key not in own} | {part: name}
        self.keywords, self.history = parts | dict.fromkeys(own[:1] if other else (), other), []
        self._moves_on = False
        self._check()

    @action
    def only_left_ranks(self, places: int | None) -> None:
        each = "" if places is None else f" Places at each: {_count(places):,}."
        said = f"There is no second file.{each}"
        self._moves_on = True
        self._answer(said, self.keywords | {"right_order": "lottery", "capacities": places})

    # Step 2

    @action
    def answer(self, number: int) -> None:
        answer = self._seen.answers[_count(number)]
        self._answer(answer_in_words(answer)[0], answer.keywords)

    @action
    def correct(self, text: str, name: str) -> None:
        if name not in self._seen.candidates[text]:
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
        fields = self.keywords.get("fields", {})
        fields = fields | {"drop": [*fields.get("drop", ()), text]}
        self._answer(f'Leave out "{text}".', self.keywords | {"fields": fields})

    @action
    def set_role(self, table: str, line: int, role: str, says: str) -> None:
        self._answer(str(says), self._seen.with_role(table, line, role))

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
    def rename(self, nouns: list[str]) -> None:
        Recipe().with_fields({"nouns": nouns})
        self._answer(f"Call them {' and '.join(nouns)}.", self.keywords | {"nouns": tuple(nouns)})

    @action
    def undo(self) -> None:
        _, self.keywords = self.history.pop()
        self._check()

    # Step 3

    @action
    def set_seed(self, seed: str) -> None:
        if not 0 < len(seed := seed.strip()) <= 200 or not seed.isprintable():
            raise InputError("A seed is a number or a few words. Type one.")
        self.seed = seed
        self._compare_afresh()

    @action
    def change(self, capacities: dict[str, int], minimums: dict[str, int]) -> None:
        """All the numbers that differ from the files'."""
        self.changes = {
            role: {name: _count(given[name]) for name, *_ in self.places if name in given}
            for role, given in (("capacities", capacities), ("minimums", minimums))
        }
        self._compare_afresh()

    @action
    def pick(self, number: int) -> None:
        option = self.options[_count(number)]
        self._way, self.results, self.written = (option["ties"], option["objective"]), None, []
        if self._job in (allocate, write):  # or it would deliver the earlier pick's result
            self.cancel()

    # Step 4, and every step

    @action
    def set_output(self, ranks: bool, roster_by: str | None) -> None:
        self.output = {"ranks": bool(ranks), "roster_by": roster_by and str(roster_by)}

    @action
    def write(self, name: str) -> None:
        offered = {each.name: each for each in self.results.downloads} if self.results else {}
        if name not in self.written:
            arguments = offered[name], self.uploads.results, self.written
            self._run(f"Writing {name}", write, self._chosen, *arguments)

    @action
    def go(self, step: str) -> None:
        """Open a step, and do whatever work it still lacks."""
        if step not in self.open_steps:
            raise InputError("That step is not ready yet.")
        self.step, self._moves_on = step, False
        if step == "choose" and len(self.options) < len(self.ways):
            self._compare()
        elif step == "results" and self.results is None:
            self._run("Explaining each result", allocate, self._chosen)

    @action
    def cancel(self) -> None:
        self._worker.cancel()
        self.progress = None

    @action
    def retry(self) -> None:
        if self.facts:
            self.go(self.step)
        elif self.keywords:
            self._check()
        else:
            self.read()

    # What follows from all that

    @property
    def follows_recipe(self) -> bool:
        return any(map(is_recipe, self.uploads.names))

    @property
    def unused(self) -> list[str]:
        """Files that hold up the work, until they are given a part or removed."""
        return [name for name in self._partless if name not in self.recorded]

    @property
    def recorded(self) -> list[str]:
        """An earlier result, which came with its recipe."""
        return [name for name in self._partless if name in _RECORDED and self.follows_recipe]

    @property
    def _partless(self) -> list[str]:
        """Files that play no part. They are never passed over in silence."""
        saved = self.keywords.get("path")
        used = [self.keywords.get(part) for part in FILE_PARTS]
        if isinstance(saved, Recipe):
            used += [table.file for table in saved.tables.values()]
        names = (name for name in self.uploads.names if not is_recipe(name))
        return [name for name in names if name not in used] if self.keywords else []

    @property
    def needs_right_side(self) -> bool:
        return bool(self.seen and [each.code for each in self.seen.problems] == ["one-table"])

    @property
    def open_steps(self) -> tuple[str, ...]:
        is_read = self.seen is not None and not self.unused and not self.needs_right_side
        works = any("placed" in each and self.is_picked(each) for each in self.options)
        return STEPS[: 1 + is_read * (1 + bool(self.facts) * (1 + works))]

    @property
    def ways(self) -> list[choosing.Way]:
        return choosing.ways(self.facts, self._seen.recipe) if self.facts else []

    def is_picked(self, option: dict[str, Any]) -> bool:
        return (option["ties"], option["objective"]) == self._picked

    @property
    def recipe(self) -> Recipe:
        """With the seed: one that was typed in, else the saved recipe's, else a fresh one."""
        recipe = self._seen.recipe
        seed = next(each for each in (self.seed, recipe.seed, self._drawn) if each is not None)
        return replace(recipe, seed=seed)

    @property
    def _changed(self) -> Recipe:
        recipe = self.recipe
        for role, numbers in self.changes.items():
            if numbers:
                before = (recipe.tables[role].changes if role in recipe.tables else None) or {}
                recipe = recipe.with_fields({f"{role}.changes": {**before, **numbers}})
        return recipe

    @property
    def _picked(self) -> choosing.Way:
        return self._way if self._way in self.ways else choosing.way_of(self._seen.recipe)

    @property
    def _chosen(self) -> Recipe:
        return choosing.by_way(self._changed, self._picked)

    @property
    def _seen(self) -> Preview:
        if self.seen is None:
            raise InputError("The files have not been read yet.")
        return self.seen

    def forget_files(self) -> None:
        """Once the files have changed. The answers and the seed were for the old ones."""
        self.cancel()
        self.keywords, self.history, self.seed, self._way = {}, [], None, None
        self._drawn = secrets.randbelow(9 * 10**8) + 10**8
        self.step, self._moves_on = "files", True
        self.output = {"ranks": True, "roster_by": None}
        self._forget_reading()

    def _forget_reading(self) -> None:
        self.seen, self.facts, self.places, self.error = None, None, [], None
        self.changes = {"capacities": {}, "minimums": {}}
        self.options, self.results, self.written = [], None, []

    def _answer(self, says: str, keywords: dict[str, Any]) -> None:
        self.history.append((says, self.keywords))
        self.keywords = keywords
        self._check()

    def _check(self) -> None:
        self._forget_reading()
        if "path" in self.keywords:
            self._run("Reading your files", checking.check, self.keywords, self.uploads.names)
        else:
            self.cancel()
            self.error = "No file holds the choices yet. Say which one does."

    def _compare_afresh(self) -> None:
        self.options, self.results, self.written = [], None, []
        self._compare()

    def _compare(self) -> None:
        unchanged = self.recipe if any(self.changes.values()) else None
        self._run("Working", choosing.compare, self._changed, unchanged, self.ways)

    def _run(self, what: str, job: Job, *arguments: Any) -> None:
        self.progress, self.error, self.began = (what, 0, 0), None, monotonic()
        self._job = job
        self._worker.run(job, arguments, self._update)

    def _update(self, update: Update) -> None:
        vars(self).update(update)
        self.version += 1
        self.readings += "seen" in update
        # A file that would decide who goes first must be seen to have that part.
        decides = any(self.keywords.get(part) in self.uploads.names for part in _DECISIVE)
        if "seen" in update and self._moves_on and "check" in self.open_steps and not decides:
            self.step, self._moves_on = "check", False


def _count(number: object) -> int:
    if type(number) is not int or not 0 <= number < 10**9:
        raise InputError(f"{number} is not a count. Give a whole number, 0 or more.")
    return number
