"""What the page is told of the session. Cells and results, which are large, are fetched apart."""

from collections.abc import Iterator
from itertools import groupby
from time import monotonic
from typing import Any

from allstable import Preview, Question
from allstable.app.parts import parts_of_files
from allstable.app.reading import NEWER
from allstable.app.roles import Lines
from allstable.app.session import Session
from allstable.app.sheets import is_in, sheets
from allstable.app.uploads import is_recipe, is_record
from allstable.app.wording import answer_in_words, is_about_keyword, reworded

_MOST_PROBLEMS, _MOST_CANDIDATES, _MOST_ENTRIES = 12, 5_000, 40


def state(session: Session) -> dict[str, Any]:
    seen, plan = session.seen, session.plan
    return {
        "version": session.version,
        "step": session.step,
        "openSteps": session.open_steps,
        "progress": session.progress and [*session.progress, monotonic() - session.began],
        "error": session.error and reworded(session.error),
        "files": [_file(session, name) for name in session.uploads.names],
        "parts": session.offered_parts,
        "sheetParts": session.sheet_parts,
        "mostBytes": session.uploads.most_bytes,
        "isPublished": session.published is not None,
        "needsRightSide": session.needs_right_side,
        "history": [reworded(says) for says, _ in session.history],
        "reading": seen and _reading(session, seen),
        "facts": session.facts,
        "choice": _choice(session) if session.facts else None,
        "allocation": plan and {"name": plan.name, "title": plan.title, "moves": plan.moves},
        "edits": [says for says, _ in session.edits],
    }


def _file(session: Session, name: str) -> dict[str, Any]:
    """`is` says what it is, where that is not open to choice."""
    given = {file: part for part, file in parts_of_files(session.keywords).items()}
    part = NEWER + session.newer[name] if name in session.newer else given.get(name, "")
    is_unused, shown = name in session.unused, sheets(session.seen) if session.seen else []
    titles = {
        it.table.sheet: it.title for it in shown if it.table.file == name and it.recipe.layout
    }
    settled = {
        "The record of a published allocation": is_record(name),
        "A saved recipe": is_recipe(name),
        "An earlier result, which plays no part": name in session.recorded,
        "Read by the recipe": session.follows_recipe and not (part or is_unused),
    }
    return {
        "name": name,
        "part": part,
        "unused": is_unused,
        "is": next(filter(settled.get, settled), ""),
        "fault": session.faults.get(name, ""),
        "sheets": [(it, titles.get(it, "")) for it in session.sheets.get(name, ())],
    }


def _reading(session: Session, seen: Preview) -> dict[str, Any]:
    shown, warnings = (
        sheets(seen),
        [reworded(it) for it in seen.warnings if not is_about_keyword(it)],
    )
    if earlier := " and ".join(session.recorded):
        warnings.append(
            f"This is a new allocation. The earlier result, in {earlier}, plays no part."
        )
    return {
        "number": session.readings,
        "nouns": seen.recipe.nouns,
        "corrections": list(seen.recipe.corrections.items()),
        "sheets": [
            {
                "role": it.table.role,
                "title": it.title,
                "noun": it.noun,
                "file": it.table.file,
                "sheet": it.table.sheet,
                "turned": it.table.turned,
                "layout": it.recipe.layout,
                "values": it.recipe.values,
                "words": it.words,
                "mayReshape": it.table.role in ("left", "right") and not session.follows_recipe,
                "size": [max(it.table.row_numbers, default=0), len(it.table.column_roles)],
            }
            for it in shown
        ],
        "questions": [_question(seen, each) for each in seen.questions],
        # A record's own files were passed when it was made.
        "ledger": [it for it in _ledger(seen, shown) if it["file"] in session.uploads.names],
        "warnings": warnings,
    }


def _question(seen: Preview, question: Question) -> dict[str, Any]:
    return {
        "asks": reworded(question.asks),
        "problems": [
            {
                "message": reworded(each.message),
                "text": each.text,
                "candidates": seen.candidates.get(each.text or "", ())[:_MOST_CANDIDATES],
            }
            for each in question.problems[:_MOST_PROBLEMS]
        ],
        "more": max(0, len(question.problems) - _MOST_PROBLEMS),
        "answers": list(map(answer_in_words, question.answers)),
    }


def _ledger(seen: Preview, shown: list[Lines]) -> Iterator[dict[str, Any]]:
    """Whatever was assumed or left unread, by its sheet."""
    unsure = (each for each in seen.ledger if each.state in ("assumed", "carried"))
    for (file, sheet), own in groupby(unsure, lambda it: (it.file, it.sheet)):
        entries = list(own)
        table = next((it.table for it in shown if is_in(entries[0], it.table)), None)
        yield {
            "file": file,
            "sheet": sheet,
            "table": table and table.role,
            "more": max(0, len(entries) - _MOST_ENTRIES),
            "entries": [
                {
                    "line": each.column or each.row,
                    "isRow": each.row is not None,
                    "header": each.header,
                    "isAssumed": each.state == "assumed",
                    "says": reworded(each.says),
                    "examples": [text[:60] for text in each.examples],
                }
                for each in entries[:_MOST_ENTRIES]
            ],
        }


def _choice(session: Session) -> dict[str, Any]:
    cards, way, seen = session.cards, session.picked, session.seen
    picked = next((at for at, each in enumerate(session.options) if each.way == way), None)
    return {
        "seed": str(session.recipe.seed),
        "seedIsFresh": bool(seen and session.seed is None and seen.recipe.seed is None),
        "changes": session.changes,
        "fill": session.fill,
        "even": session.is_even,
        "cards": cards.shown() if cards else [],
        "refusal": cards.refusal() if cards else "",
        "isComplete": len(session.options) == len(session.ways),
        "picked": picked,
        "moves": None if picked is None else session.options[picked].moves,
        "costs": session.costs or [],
    }
