"""What a coordinator with no files yet can start from."""

import io
from importlib.resources import files
from pathlib import Path

_SAMPLES = {
    "residents": ("residents.csv", "hospitals.csv"),
    "projects": ("students.csv", "projects.csv", "supervisors.csv"),
}
_TEMPLATE = {
    "Students": ["Student", "Email", *(f"Choice {rank}" for rank in range(1, 6))],
    "Projects": ["Project", "Places"],
}


def sample(name: str) -> list[Path]:
    return [Path(str(files("allstable") / "demo" / each)) for each in _SAMPLES[name]]


def template() -> bytes:
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for title, header in _TEMPLATE.items():
            sheet = workbook.add_worksheet(title)
            sheet.write_row(0, 0, header, bold)
            sheet.set_column(0, len(header) - 1, 22)
            sheet.freeze_panes(1, 0)
    return stream.getvalue()
