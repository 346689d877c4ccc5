"""The app's one page, and the policy that lets only its own script and style run."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

from jinja2 import Template

_STYLES = ("report/assets/page.css", "app/assets/app.css")
_SCRIPTS = (
    *(f"report/assets/{name}.js" for name in ("widgets", "histograms")),
    *(
        f"app/assets/{name}.js"
        for name in ("server", "files", "sheet", "check", "choose", "changes", "results", "main")
    ),
)


def page() -> tuple[str, str]:
    style, script = _joined(*_STYLES), _joined(*_SCRIPTS)
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)};"
        " connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none';"
        " frame-ancestors 'none'"
    )
    return Template(_joined("app/assets/app.html")).render(style=style, script=script), policy


def _joined(*paths: str) -> str:
    return "\n".join(files("allstable").joinpath(path).read_text("utf-8") for path in paths)


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
