"""Short tables for notebooks."""

from collections.abc import Iterable, Sequence
from html import escape

SHOWN = 10


def html_table(
    caption: str, header: Sequence[str], rows: Sequence[Iterable[object]], total: int
) -> str:
    """A table of the first rows, which says how many it leaves out."""

    def row(tag: str, cells: Iterable[object]) -> str:
        # The dollars would otherwise open a formula.
        texts = (escape(str(cell)[:200]).replace("$", "<span>$</span>") for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    body = "".join(row("td", cells) for cells in rows)
    table = (
        f"<table><thead>{row('th', header)}</thead><tbody>{body}</tbody></table>" if rows else ""
    )
    more = f"<p>and {total - len(rows):,} more</p>" if total > len(rows) else ""
    return f"<div><p><b>{escape(caption)}</b></p>{table}{more}</div>"
