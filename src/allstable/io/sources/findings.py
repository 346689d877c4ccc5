"""What the workbook reader does not tell about a sheet."""

from dataclasses import dataclass, field

Cell = tuple[int, int]


@dataclass
class Findings:
    """Rows and columns count from 0."""

    broken: list[Cell] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)  # the first and the last
    strays: dict[Cell, bool] = field(default_factory=dict)  # whether it holds text
