"""All that the coordinator has done so far. It lives here, so reloading the page loses nothing.

The page never sends a keyword or a path: it picks among what it was shown.
"""

import secrets
from dataclasses import replace
from typing import Any

from allstable import InputError, Recipe
from allstable.app import choosing
from allstable.app.cards import Cards
from allstable.app.edits import count
from allstable.app.plans import Plan
from allstable.app.reading import Reading, action

STALE = "That no longer applies, as something was changed in another tab. Reload the page."


class Session(Reading):
    """Steps 3 and 4, on top of the reading that they depend on."""

    # What the coordinator has said.
    seed: str | None
    changes: dict[str, dict[str, int]]
    fill: bool
    even: bool | None
    _way: choosing.Way | None
    edits: list[tuple[str, Plan]]  # in step 4, each with the plan that it led to

    options: list[choosing.Option]
    costs: list[str] | None  # of the rules, under the way that is picked
    plans: dict[str, Plan]  # all that any tab has shown of these files, by name
    _first: Plan | None  # before the edits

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
            role: {name: count(given[name]) for name, *_ in self.places if name in given}
            for role, given in (("capacities", capacities), ("minimums", minimums))
        }
        self._compare_afresh()

    @action
    def set_extras(self, fill: bool, even: bool) -> None:
        self._way = self._way if bool(even) == self.is_even else None
        self.fill, self.even = bool(fill), bool(even)
        self._compare_afresh()

    @action
    def pick(self, number: int) -> None:
        if (way := self.options[count(number)].way) != self.picked:
            self._forget_choice()
        self._way = way
        self._resume()

    # Step 4, and every step

    @action
    def apply(self, allocation: str, proposal: str) -> None:
        self._check_current(allocation)
        self.edits.append(self._proposals[allocation, proposal])

    @action
    def take_back(self, allocation: str) -> None:
        self._check_current(allocation)
        self.edits.pop()

    def propose(self, plan: Plan, says: str, edited: Plan) -> None:
        self._proposals[plan.name, edited.name], self.plans[edited.name] = (says, edited), edited

    @action
    def go(self, step: str, number: int | None = None) -> None:
        """Open a step. `number` is the option that the page showed as chosen."""
        if number is not None and self.options[count(number)].way != self._way:
            self.pick(number)
        if step not in self.open_steps:
            raise InputError("That step is not ready yet.")
        self.step, self._moves_on = step, False
        if step == "results":
            self._stop()
            self._way = self.picked
            self._first = self._first or self._planned()
            self.plans[self._first.name] = self._first
        self._resume()

    @action
    def confirm(self) -> None:
        self.is_confirmed = self.facts is not None
        self.go("results" if self.published else "choose")

    @action
    def retry(self) -> None:
        self.error = None
        if self.facts:
            self._resume()
        elif self.keywords:
            self._check()
        else:
            self.read()

    # What follows from all that

    @property
    def open_steps(self) -> tuple[str, ...]:
        if not (self.is_read and self.facts and self.is_confirmed):
            return ("files", "check") if self.is_read else ("files",)
        if self.published:
            return "files", "check", "results"
        works = any(each.works and each.way == self.picked for each in self.options)
        return ("files", "check", "choose", "results")[: 3 + works]

    @property
    def ways(self) -> list[choosing.Way]:
        return choosing.ways(self.facts, self._seen.recipe) if self.facts else []

    @property
    def is_even(self) -> bool:
        return bool(self.seen and self.seen.recipe.even) if self.even is None else self.even

    @property
    def cards(self) -> Cards | None:
        if not (self.facts and self.options):
            return None
        recipe = self._seen.recipe
        saved = choosing.way_of(recipe) if recipe.ties or recipe.objective else None
        return Cards(self.options, self.facts, saved, self.is_even)

    @property
    def picked(self) -> choosing.Way | None:
        suggested = (cards := self.cards) and cards.suggested
        return self._way if self._way in self.ways else suggested.way if suggested else None

    @property
    def plan(self) -> Plan | None:
        return self.edits[-1][1] if self.edits else self._first

    @property
    def recipe(self) -> Recipe:
        """With the seed: one that was typed in, else the saved recipe's, else a fresh one."""
        recipe = self._seen.recipe
        seed = next(each for each in (self.seed, recipe.seed, self._drawn) if each is not None)
        return replace(recipe, seed=seed, even=self.is_even or None)

    def _unchosen(self, with_changes: bool = True) -> Plan:
        recipe = self.recipe
        for role, numbers in self.changes.items() if with_changes else ():
            if numbers:
                before = (recipe.tables[role].changes if role in recipe.tables else None) or {}
                recipe = recipe.with_fields({f"{role}.changes": {**before, **numbers}})
        return Plan(recipe, fill=self.fill)

    def _planned(self) -> Plan:
        if self.published:
            return (
                self.published if self.is_as_published else self.published.then(recipe=self.recipe)
            )
        cards, [option] = self.cards, (it for it in self.options if it.way == self.picked)
        assert cards
        return replace(choosing.by_way(self._unchosen(), option.way), title=cards.title(option))

    def _check_current(self, allocation: str) -> None:
        if not self.plan or self.plan.name != allocation:
            raise InputError(STALE)

    def forget_files(self) -> None:
        """The seed was for the old ones, and so were the allocations that other tabs show."""
        self.seed, self._way, self.fill, self.even = None, None, False, None
        self._drawn = secrets.randbelow(9 * 10**8) + 10**8
        self.plans, self._proposals = {}, dict[tuple[str, str], tuple[str, Plan]]()
        super().forget_files()

    def _forget_reading(self) -> None:
        super()._forget_reading()
        self.changes, self.options = {"capacities": {}, "minimums": {}}, []
        self._forget_choice()

    def _forget_choice(self) -> None:
        self.costs, self._first, self.edits = None, None, []
        if self._task and self._task.job is choosing.costs:
            self._stop()

    def _compare_afresh(self) -> None:
        self._stop()
        self._forget_choice()
        self.options, self.error, self.step = [], None, "choose"
        self._resume()

    def _resume(self) -> None:
        """Do whatever work step 3 still lacks."""
        if self.step != "choose" or self.progress or self.error or not self.facts:
            return
        if len(self.options) < len(self.ways):
            unchanged = self._unchosen(False) if any(self.changes.values()) else None
            self._run("Working", choosing.compare, self._unchosen(), unchanged, self.ways)
        elif self.costs is None and "results" in self.open_steps and not self.facts.get("isGroup"):
            self._run("Trying it without each rule", choosing.costs, self._planned())

    def _updated(self, update: dict[str, Any]) -> None:
        super()._updated(update)
        if "facts" in update and self.is_as_published and self.step == "check" and self._is_fresh:
            self.confirm()
        elif update.get("progress", True) is None:
            self._resume()
