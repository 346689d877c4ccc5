"""The flags that settle each guess."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from allstable.errors import InputError
from allstable.model.side import SideName
from allstable.text import quote

TABLE_LAYOUTS = ("columns", "cell", "pairs", "matrix")
TEXT_LAYOUTS = ("numbered", "algmatch", "algmatch-marriage", "algmatch-hospitals")
CHOICES: dict[str, tuple[str, ...]] = {
    "layout": TABLE_LAYOUTS + TEXT_LAYOUTS,
    "values": ("ranks", "scores"),
    "orientation": ("rows", "columns"),
    "unlisted": ("unacceptable", "last"),
    "decimal": ("point", "comma"),
    "unknown": ("error", "drop"),
}


@dataclass(frozen=True)
class SideOptions:
    """`None` means "work it out". `shared` names the options given once for both sides."""

    side: SideName
    layout: str | None = None
    values: str | None = None
    orientation: str | None = None
    sheet: str | int | None = None
    id_column: str | int | None = None
    capacity_column: str | int | None = None
    header_row: int | None = None
    encoding: str | None = None
    unlisted: str | None = None
    decimal: str | None = None
    unknown: str = "error"
    cutoff: float | None = None
    ignore_columns: Sequence[str] = ()
    choice_columns: Sequence[str] = ()
    has_capacities: bool = False
    value_flag: str = ""  # where the values are not those of a side
    shared: frozenset[str] = field(default_factory=frozenset)

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in allowed:
                raise InputError(f"{name} is {quote(value)}. Use one of: {', '.join(allowed)}.")
        if not (
            self.cutoff is None or (isinstance(self.cutoff, Real) and self.cutoff == self.cutoff)
        ):
            raise InputError(f"The cutoff is {quote(self.cutoff)}. Give a number.")
        if not (
            self.header_row is None or (isinstance(self.header_row, int) and self.header_row >= 0)
        ):
            raise InputError(
                f"The header row is {quote(self.header_row)}. Give its number, or 0 for none."
            )

    def flag(self, option: str) -> str:
        """The command's flag for this side alone."""
        return f"--{self.side}-{option}"

    @property
    def other(self) -> SideName:
        return "right" if self.side == "left" else "left"


def for_each_side(sided: dict[str, Any], **common: Any) -> tuple[SideOptions, SideOptions]:
    """Each of `sided` is one value or a (left, right) pair."""
    shared = frozenset(name for name, value in sided.items() if not isinstance(value, tuple | list))
    pairs = {name: (value, value) if name in shared else value for name, value in sided.items()}
    for name, pair in pairs.items():
        if len(pair) != 2:
            raise InputError(f"{name} is {quote(pair)}. Give one value, or a (left, right) pair.")
    left, right = ({name: pair[side] for name, pair in pairs.items()} for side in (0, 1))
    return (
        SideOptions("left", shared=shared, **left, **common),
        SideOptions("right", shared=shared, **right, **common),
    )
