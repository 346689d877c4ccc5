"""One tab of the app, used as a person would use it."""

from base64 import b64encode
from pathlib import Path

from python_calamine import CalamineWorkbook

from tests.markets import FIXTURES

DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files)
        dataTransfer.items.add(new File([Uint8Array.from(atob(text), c => c.charCodeAt())], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
# One piece of work may lead straight to another.
IDLE = """() => new Promise(done => {
    let calm = 0;
    const timer = setInterval(() => {
        calm = document.getElementById("step").ariaBusy === "false" ? calm + 1 : 0;
        if (calm > 3) clearInterval(timer), done();
    }, 8);
})"""


def season(folder, *names):
    return {name: (FIXTURES / "seasons" / folder / name).read_bytes() for name in names}


def dropped(contents):
    data = {k: v if isinstance(v, bytes) else v.encode() for k, v in contents.items()}
    return [[name, b64encode(each).decode()] for name, each in data.items()]


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def check_against_the_command(run, files, *flags, roster_by=()):
    """Each download is what the command makes of the record among them."""
    [record] = (each for each in files if each.suffix == ".zip")
    rosters = [word for title in roster_by for word in ("--roster-by", title)]
    for path in set(files) - {record}:
        again = path.with_stem("again")
        if path.stem.startswith("letters"):
            side = "right" if path in files[3:] else "left"
            result = run("explain", record, "--all", "--side", side, *flags, "-o", again)
        else:
            result = run("match", record, "-o", again, *rosters[: 2 * (path.suffix == ".xlsx")])
        assert result.status == 0, result.err
        read = sheets if path.suffix == ".xlsx" else Path.read_bytes
        assert read(path) == read(again), path.name
    return run("match", record, "--json").json


class Visit:
    """It counts the clicks: one for a drag or for going into a field, and two for a menu."""

    def __init__(self, page, run, folder):
        self.page, self.run, self.folder, self.clicks = page, run, folder, 0

    def drop(self, contents):
        with self.page.expect_response("**/do/read*"):
            self.page.evaluate(DROP, dropped(contents))
        self.wait()

    def find(self, name, role="button"):
        dialog = self.page.locator("dialog[open]")
        return (dialog if dialog.count() else self.page).get_by_role(role, name=name).first

    def press(self, name, role="button"):
        self.find(name, role).click()
        self.clicks += 1
        self.wait()

    def type(self, label, text):
        self.page.get_by_label(label).fill(text)
        self.clicks += 1
        self.wait()

    def select(self, label, words):
        self.page.get_by_label(label).select_option(label=words)
        self.clicks += 2
        self.wait()

    def drag(self, person, name, role="button"):
        self.find(person).drag_to(self.find(name, role), target_position={"x": 12, "y": 8})
        self.clicks += 1
        self.wait()

    def wait(self):
        self.page.evaluate(IDLE)

    def reload(self):
        """It shows just what it did."""
        before = self.page.inner_text("main")
        self.page.reload()
        self.wait()
        assert self.page.inner_text("main") == before

    def sees(self, words):
        self.page.get_by_text(words).filter(visible=True).first.wait_for()

    def download(self, title, count=1):
        found, keep = [], lambda download: found.append(download)
        self.page.on("download", keep)
        with self.page.expect_download(lambda _: len(found) == count):
            self.page.get_by_role("button", name=title, exact=True).click()
        self.page.remove_listener("download", keep)
        self.clicks += 1
        for each in found:
            each.save_as(self.folder / each.suggested_filename)
        paths = [self.folder / each.suggested_filename for each in found]
        return paths if count > 1 else paths[0]

    def download_all(self):
        return self.download("Download the workbook, letters and record", 3)

    def rows(self, within):
        """The first line of each cell."""
        return self.page.locator(f"{within} tbody tr").evaluate_all(
            "rows => rows.map(row => [...row.cells].map(it => it.innerText.split('\\n')[0]))"
        )

    def pairs(self):
        """The downloaded pairs, once they are seen to be what the command makes of the record."""
        files = [*self.download_all(), self.download("Plain CSV")]
        return dict(check_against_the_command(self.run, files)["pairs"])
