"""Long results as sequences whose items are made when they are read."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from allstable.support.notebook import SHOWN

T = TypeVar("T")


class View(Sequence[T]):
    """A read-only sequence, equal to a list or tuple of the same items."""

    def __init__(self, length: int, item: Callable[[int], T]) -> None:
        self._indices, self._item = range(length), item

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._item(each) for each in self._indices[index]]
        return self._item(self._indices[index])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, View | list | tuple):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True))

    def __repr__(self) -> str:
        more = f", ... {len(self) - SHOWN:,} more" if len(self) > SHOWN else ""
        return f"[{', '.join(map(repr, self[:SHOWN]))}{more}]"
