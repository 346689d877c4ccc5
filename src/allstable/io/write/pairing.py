"""One pairing as CSV, JSON or a workbook."""

from collections.abc import Sequence
from typing import Any

from allstable.io.formats.documents import FORMAT
from allstable.io.write.sheets import Rows, csv_text
from allstable.io.write.xlsx import Sheet, xlsx_bytes
from allstable.roommates.pairing import Pairing
from allstable.support.text import json_text
from allstable.support.version import __version__

HEADER = ("member", "partner", "member_rank", "partner_rank")


def pairing_json(pairing: Pairing) -> dict[str, Any]:
    return {
        "pairs": pairing.pairs,
        "unpaired": pairing.unpaired,
        "blocking_pairs": pairing.blocking_pairs,
        "cost": pairing.cost,
        "regret": pairing.regret,
    }


def pair_rows(pairing: Pairing) -> list[tuple[Any, ...]]:
    """A header, a row for each pair, and one for each member who is alone."""
    pairs = [(*pair, *ranks) for pair, ranks in zip(pairing.pairs, pairing.ranks, strict=True)]
    return [HEADER, *pairs, *((name, None, None, None) for name in pairing.unpaired)]


def pairing_file(
    pairing: Pairing, suffix: str, how: dict[str, Any], account: Sequence[str]
) -> str | bytes:
    """`how` it was chosen is data for JSON, and `account` is the same in words for a workbook."""
    if suffix == ".json":
        document = {"format": FORMAT, **pairing_json(pairing), **how, "version": __version__}
        return json_text(document) + "\n"
    if suffix == ".csv":
        return csv_text(_both_ways(pairing))
    sheets: dict[str, Sheet | Rows] = {
        "Pairs": pair_rows(pairing),
        "By member": _both_ways(pairing),
    }
    if pairing.blocking_pairs:
        sheets["Blocking pairs"] = [("one", "other"), *pairing.blocking_pairs]
    lines = ["summary", *account, f"Made by allstable {__version__}."]
    return xlsx_bytes(sheets | {"Summary": Sheet([[line] for line in lines], is_prose=True)})


def _both_ways(pairing: Pairing) -> Rows:
    """So that each member has a row."""
    header, *rows = pair_rows(pairing)
    yield header
    for member, partner, own, theirs in rows:
        yield member, partner, own, theirs
        if own is not None:
            yield partner, member, theirs, own
