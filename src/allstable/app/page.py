"""The app's one page, its scripts, and the policy that lets only those run."""

import json
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Template

_STYLES = ("report/assets/page.css", "app/assets/app.css")
_SHARED = "report/assets/widgets.js"


class Page(NamedTuple):
    html: str
    policy: str
    scripts: dict[str, str]  # by their paths in the package


def page(token: str) -> Page:
    """An import drops the address's token, so a map gives each module's address with it."""
    own = (each.name for each in files("allstable.app").joinpath("assets").iterdir())
    paths = [_SHARED, *(f"app/assets/{name}" for name in own if name.endswith(".js"))]
    addresses = {f"/scripts/{path}": f"/scripts/{path}?token={token}" for path in paths}
    style, imports = "\n".join(map(_text, _STYLES)), json.dumps({"imports": addresses})
    policy = (
        f"default-src 'none'; script-src 'self' {_digest(imports)}; style-src {_digest(style)};"
        " connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none';"
        " frame-ancestors 'none'"
    )
    html = Template(_text("app/assets/app.html")).render(style=style, imports=imports, token=token)
    return Page(html, policy, {path: _text(path) for path in paths})


def _text(path: str) -> str:
    return files("allstable").joinpath(path).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
