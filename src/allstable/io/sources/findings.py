"""What the workbook reader does not tell about a sheet."""

import re
from dataclasses import dataclass, field

Cell = tuple[int, int]


@dataclass
class Findings:
    """Rows and columns count from 0."""

    broken: list[Cell] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)  # the first and the last
    digits: dict[Cell, int] = field(default_factory=dict)  # to which a number is filled with zeros
    strays: dict[Cell, bool] = field(default_factory=dict)  # whether it holds text


def digits_in(number_format: str) -> int:
    """To how many digits it fills a whole number with zeros, or 0.

    >>> digits_in("00000"), digits_in("0"), digits_in("0.00")
    (5, 0, 0)
    """
    return len(zeros[1]) if (zeros := re.fullmatch(r"#*(0{2,30})(;.*)?", number_format)) else 0
