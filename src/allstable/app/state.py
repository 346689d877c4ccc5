"""What the page is told of the session. Cells and results, which are large, are fetched apart."""

from time import monotonic
from typing import Any

from allstable import FILE_PARTS, Preview, TableRecipe
from allstable.app.session import Session
from allstable.app.sheets import sheet_of, sheets
from allstable.app.wording import answer_in_words, is_about_keyword, reworded

_MOST_PROBLEMS, _MOST_CANDIDATES = 12, 5_000


def state(session: Session) -> dict[str, Any]:
    seen, options = session.seen, session.options
    return {
        "version": session.version,
        "step": session.step,
        "openSteps": session.open_steps,
        "progress": session.progress and [*session.progress, monotonic() - session.began],
        "error": session.error and reworded(session.error),
        "files": [
            {
                "name": name,
                "part": next(
                    (part for part in FILE_PARTS if session.keywords.get(part) == name), ""
                ),
                "unused": name in session.unused,
            }
            for name in session.uploads.names
        ],
        "recorded": session.recorded,
        "parts": dict(FILE_PARTS),
        "mostBytes": session.uploads.most_bytes,
        "followsRecipe": session.follows_recipe,
        "needsRightSide": session.needs_right_side,
        "history": [reworded(says) for says, _ in session.history],
        "reading": seen and _reading(seen) | {"number": session.readings},
        "facts": session.facts,
        "seed": seen and str(session.recipe.seed),
        "seedIsFresh": seen and session.seed is None and seen.recipe.seed is None,
        "changes": session.changes,
        "ways": len(session.ways),
        "options": options,
        "picked": next((at for at, each in enumerate(options) if session.is_picked(each)), None),
        "hasResults": session.results is not None,
        "output": session.output,
        "written": session.written,
    }


def _reading(seen: Preview) -> dict[str, Any]:
    return {
        "nouns": seen.recipe.nouns,
        "corrections": list(seen.recipe.corrections.items()),
        "meritFile": seen.recipe.tables.get("right_order", TableRecipe()).file,
        "sheets": [
            {
                "role": table.role,
                "file": table.file,
                "sheet": table.sheet,
                "turned": table.turned,
                "layout": seen.recipe.tables[table.role].layout,
                "values": seen.recipe.tables[table.role].values,
                "size": [max(table.row_numbers, default=0), len(table.column_roles)],
            }
            for table, _ in sheets(seen)
        ],
        "problems": [
            {
                "message": reworded(each.message),
                "sheet": sheet_of(seen, each),
                "text": each.text,
                "candidates": seen.candidates.get(each.text or "", ())[:_MOST_CANDIDATES],
            }
            for each in seen.problems[:_MOST_PROBLEMS]
        ],
        "moreProblems": max(0, len(seen.problems) - _MOST_PROBLEMS),
        "answers": [answer_in_words(each) for each in seen.answers],
        "warnings": [reworded(each) for each in seen.warnings if not is_about_keyword(each)],
    }
