"""The audit from start to end."""

from allstable.io.check.absent import check_absent
from allstable.io.check.blocks import check_blocks
from allstable.io.check.columns import check_columns
from allstable.io.check.flags import check_flags
from allstable.io.check.hidden import check_hidden
from allstable.io.check.inquiry import Inquiry
from allstable.io.check.listed import check_listed
from allstable.io.check.market import check_market
from allstable.io.check.names import check_names
from allstable.io.check.people import check_people
from allstable.io.check.rows import check_left_out, check_rows
from allstable.io.check.rule_columns import check_rule_tables
from allstable.io.check.sheets import check_sheets
from allstable.io.check.unknown import check_unknown
from allstable.io.check.values import check_meaning
from allstable.io.detect.encoding import example
from allstable.io.options import spelt
from allstable.io.sources.text import unicode_encoding


def audit(inquiry: Inquiry) -> None:
    """Add its doubts to the reading's log, with the likeliest causes of others first."""
    reading, log = inquiry.reading, inquiry.reading.log
    of_parsing, log.doubts = log.doubts, []
    check_flags(inquiry)
    for grid in inquiry.grids:
        if not check_blocks(inquiry, grid):
            check_rows(inquiry, grid)
            check_columns(inquiry, grid)
            check_absent(inquiry, grid)
        if grid.role in reading.readers:
            check_people(inquiry, reading.readers[grid.role])
            check_names(inquiry, reading.readers[grid.role])
    check_rule_tables(inquiry)
    log.doubts += of_parsing
    check_unknown(inquiry)
    for grid in reading.grids.values():
        check_meaning(inquiry, grid)
    for source in dict.fromkeys(grid.table.source for grid in reading.grids.values()):
        log.notes += source.notes
        check_left_out(inquiry, source)
        check_hidden(inquiry, source)
    if "left" in reading.grids:
        check_sheets(inquiry)
    if inquiry.lists_its_own:
        check_listed(inquiry, reading.readers["left"])
    if not log.doubts and any(grid.role in reading.readers for grid in inquiry.grids):
        check_market(inquiry)
    _warn_of_encoding(inquiry)


def _warn_of_encoding(inquiry: Inquiry) -> None:
    reading = inquiry.reading
    guessed = [
        reading.source(role)
        for role, table in reading.recipe.tables.items()
        if table.file is not None and table.encoding and inquiry.fixed(role).encoding is None
    ]
    if guessed := [each for each in dict.fromkeys(guessed) if not unicode_encoding(each.data)]:
        names = " ".join(name for side in reading.sides for name in side.agents.names[:5000])
        shown = example(guessed[0].text if names.isascii() else names)
        reading.log.warnings.append(
            f"{' and '.join(str(each.label) for each in guessed)}: not UTF-8, so read as"
            f" {guessed[0].encoding}, which gives {shown}. If that is wrong, name the encoding with"
            f" {spelt('encoding')}."
        )
