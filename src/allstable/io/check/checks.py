"""The audit from start to end."""

from allstable.io.check import choices, columns, flags, market, names, rows, sheets
from allstable.io.check import rule_columns as rules
from allstable.io.check.causes import Findings
from allstable.io.check.inquiry import Inquiry, Subject
from allstable.io.check.listed import check_listed
from allstable.io.check.unknown import check_unknown
from allstable.io.options import SIDES
from allstable.io.parse.reading import CAPACITIES, DETAILS, ORDERS
from allstable.io.recipe.fields import RULE_ROLES
from allstable.io.values import headers


def audit(inquiry: Inquiry) -> None:
    """Add its doubts to the reading's log, with the likeliest causes of others first."""
    log, subjects, record = inquiry.reading.log, inquiry.subjects.values(), inquiry.record
    questioned = list(filter(_is_questioned, subjects))
    of_parsing, log.doubts = log.doubts, []
    record(flags.check_flags(inquiry))
    log.doubts += flags.wrong_layouts(inquiry)
    for subject in questioned:
        record(list(choices.check_blocks(subject)) or _check_table(subject))
        record(names.check_names(subject))
    if roster := inquiry.subjects.get("roster"):
        record(rows.check_rows(roster))
    record(rules.check_rule_tables(inquiry))
    record(sheets.check_rule_sheets(inquiry))
    log.doubts += of_parsing
    check_unknown(inquiry)
    for subject in subjects:
        record(market.check_meaning(subject))
    for source in dict.fromkeys(each.table.source for each in subjects):
        log.notes += source.notes
        sharing = [each for each in subjects if each.table.source is source]
        record(sheets.check_source(inquiry, source, sharing))
    record(sheets.check_sheets(inquiry))
    if inquiry.lists_its_own:
        record(check_listed(inquiry.subjects["left"]))
    if not log.doubts and any(each.role in SIDES for each in questioned):
        record(market.check_market(inquiry))
    flags.warn_of_encoding(inquiry)


def _check_table(subject: Subject) -> Findings:
    yield from rows.check_rows(subject)
    if subject.role in ORDERS:
        yield from columns.check_order(subject)
        return
    yield from rules.check_rule_columns(subject)
    yield from names.check_sections(subject)
    if subject.role in CAPACITIES:
        yield from columns.check_table_of_capacities(subject)
    else:
        yield from columns.check_unread_choices(subject)
        yield from choices.check_choices(subject)
        yield from columns.check_unread_numbers(subject)
    yield from rows.check_absent(subject)


def _is_questioned(subject: Subject) -> bool:
    """All tables are, but for the rules, the details, a roster, and the ones that we wrote."""
    titles = [title for title in subject.grid.header.values() if title != "Capacity"]
    is_ours = titles[:1] == [subject.role] and (
        titles[1:] in (["left", "Rank"], ["right", "Rank"])
        or all(map(headers.is_numbered_choice, titles[1:4]))
    )
    return not is_ours and subject.role not in (*RULE_ROLES, *DETAILS, "roster")
