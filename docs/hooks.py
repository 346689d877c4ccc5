"""Adapts the pages and the reference to MkDocs, so that the Markdown also reads well as it is."""

import re

import griffe

FILE_FENCE = re.compile(r"^```(\w+) (\S+)$", re.MULTILINE)
TABLE_ROW = re.compile(r"^\|.*", re.MULTILINE)
CODE_SPAN = re.compile(r"`[^`]*`")
PRIVATE_CONSTRUCTORS = {"Lattice", "Matching", "Rotation"}


def on_page_markdown(markdown: str, **_: object) -> str:
    """Title each block that is marked with a file's name, and highlight Python prompts."""
    markdown = FILE_FENCE.sub(r'```\1 title="\2"', markdown)
    markdown = markdown.replace("```python\n>>>", "```pycon\n>>>")
    return TABLE_ROW.sub(_unescape_bars, markdown)


def _unescape_bars(row: re.Match[str]) -> str:
    """GitHub needs a backslash before a bar in a table's code, and MkDocs would show it."""
    return CODE_SPAN.sub(lambda code: code[0].replace(r"\|", "|"), row[0])


class HideInternals(griffe.Extension):
    """Leave out of the reference the methods that a user never calls."""

    def on_class_members(self, *, cls: griffe.Class, **_: object) -> None:
        for name in ("__hash__", "__post_init__", "__repr__", "__str__"):
            cls.members.pop(name, None)
        if cls.name in PRIVATE_CONSTRUCTORS:
            cls.members.pop("__init__", None)
