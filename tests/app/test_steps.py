"""The app in a real browser, from dropping files to the downloads."""

import csv
import io
import random
import zipfile
from importlib.resources import files

import pytest
from python_calamine import CalamineWorkbook

from allstable import Market, write_market
from allstable.io.write.xlsx import xlsx_bytes

DEMO = files("allstable") / "demo"
FORM = """Timestamp,Email Address,Your name,First choice,Second choice,Anything else?,Class
2026/09/01 10:00:00,ann@example.org,Ann,Robotics,Drama,no,7a
2026/09/01 10:05:00,bob@example.org,Bob,Robotics,Music,,7b
2026/09/01 10:09:00,cy@example.org,Cy,Drama,Robotics,thanks,7a
2026/09/01 11:00:00,dee@example.org,Dee,Robotics,Drama,,7a
"""
CLUBS = "Club,Places,Room\nRobotics,1,Lab\nDrama,1,Hall\nMusic,2,Annex\n"
DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files)
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


class Visit:
    def __init__(self, page, run, folder):
        self.page, self._run, self._folder = page, run, folder

    def drop(self, contents):
        data = {k: v if isinstance(v, bytes) else v.encode() for k, v in contents.items()}
        with self.page.expect_response("**/do/read*"):
            self.page.evaluate(DROP, [[name, list(each)] for name, each in data.items()])
        self.wait()

    def press(self, name, role="button"):
        with self.page.expect_response("**/do/**"):
            self.page.get_by_role(role, name=name).first.click()
        self.wait()

    def wait(self):
        self.page.evaluate("new Promise(done => setTimeout(done, 40))")
        self.page.wait_for_selector("#step[aria-busy=false]", timeout=90_000)

    def sees(self, words):
        self.page.get_by_text(words).first.wait_for()

    def download(self, title):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=title).click()
        download.value.save_as(path := self._folder / download.value.suggested_filename)
        return path

    def table(self):
        self.page.wait_for_selector("#allocation td")
        cells = self.page.locator("#allocation td").all_inner_texts()
        return [cells[at : at + 3] for at in range(0, len(cells), 4)]

    def allocation(self):
        """The downloaded pairs, once they are seen to be what the command makes of the record."""
        self.press("See the results")
        zipfile.ZipFile(self.download("Record")).extractall(self._folder / "record")
        assert self._run("match", "record/recipe.toml", "-o", "again.xlsx").status == 0
        assert self._run("match", "record.zip", "-o", "again.csv").status == 0
        pairs = self.download("Plain CSV").read_bytes()
        assert pairs == (self._folder / "again.csv").read_bytes()
        ours, theirs = sheets(self.download("Workbook")), sheets(self._folder / "again.xlsx")
        assert all(row in theirs["Summary"] for row in ours.pop("Summary"))
        assert ours == {name: rows for name, rows in theirs.items() if name != "Summary"}
        return {row[0]: row[1] for row in list(csv.reader(io.StringIO(pairs.decode())))[1:]}


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def demo(*names):
    return {name: (DEMO / name).read_bytes() for name in names}


@pytest.fixture
def visit(browser, app, run, tmp_path):
    """Afterwards there must have been no console message, and no request to anywhere else."""
    page, events, own = browser.new_page(), [], f"http://127.0.0.1:{app.port}/"
    page.set_default_timeout(20_000)
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("request", lambda request: request.url.startswith(own) or events.append(request.url))
    page.goto(app.address)
    (visit := Visit(page, run, tmp_path)).wait()
    yield visit
    page.close()
    assert events == []


def test_the_demo_with_changed_places_and_a_reload(visit, run):
    visit.drop(demo("hospitals.csv", "residents.csv"))
    visit.sees("14 residents, and 6 hospitals with 14 places")
    visit.sees("Amara most wants Northgate; then University; then Lakeside")
    visit.press("go on")
    visit.press("Best for hospitals", "radio")
    visit.page.get_by_text("What if").click()
    visit.page.get_by_label("Places at City General").fill("4")
    visit.page.get_by_role("button", name="4 Results").click()
    visit.sees("Apply them first")
    visit.press("Apply")
    visit.page.go_back()
    visit.sees("Check how they were read")
    visit.press("3 Choose")
    visit.page.reload()
    visit.sees("would move")
    assert "Dev\tNot placed" in visit.page.inner_text("#moves")
    pairs = visit.allocation()
    assert list(pairs.values()).count("City General") == 4
    shown = {name.split("\n")[0]: place.split("\n")[0] for name, place, _ in visit.table()}
    assert shown == {name: place or "Not placed" for name, place in pairs.items()}
    record = zipfile.ZipFile("record.zip")
    for name, data in demo("hospitals.csv", "residents.csv").items():
        assert record.read(name) == data
    recipe = "record/recipe.toml"
    assert run("match", recipe, "--json").json["objective"] == "right"
    visit.page.fill("#search", "chloe")
    assert visit.page.locator("#allocation tbody tr").count() == 1
    visit.page.get_by_role("button", name="Why?").click()
    visit.sees(f"You are placed with {pairs['Chloé']}")
    visit.page.keyboard.press("Escape")
    run("explain", recipe, "--all", "-o", "again.xlsx")
    assert sheets(visit.download("Letters to residents")) == sheets("again.xlsx")
    assert "14 residents and 6 hospitals" in visit.download("Report").read_text("utf-8")


def test_a_form_export_whose_other_side_does_not_rank(visit):
    visit.drop({"Responses.csv": FORM})
    visit.sees("Now add the list of what they can choose")
    visit.drop({"clubs.csv": CLUBS})
    visit.sees("The clubs do not rank the applicants.")
    visit.press("go on")
    assert len(visit.page.input_value("#seed")) == 9
    visit.page.fill("#seed", "spring draw")
    visit.page.get_by_role("button", name="See the results").click()
    visit.sees("You typed a seed")
    visit.press("Use this seed")
    visit.press("Place the most", "radio")
    # Three want only Robotics or Drama, and only Bob would take Music.
    pairs = visit.allocation()
    assert pairs["Bob"] == "Music"
    assert sorted(pairs.values()) == ["", "Drama", "Music", "Robotics"]
    assert ["seed", "spring draw"] in sheets("allocation.xlsx")["Summary"]
    visit.sees("1 place can still be taken, with 1 club.")
    for detail in ("BOB@", "7b", "annex"):
        visit.page.fill("#search", detail)
        [[who, where, choice]] = visit.table()
        assert ("bob@example.org" in who, where, choice) == (True, "Music\nRoom: Annex", "2nd")
    bob = sheets(visit.download("Letters to applicants"))["Explanations"][2]
    assert bob[:2] == ["Bob", "bob@example.org"]
    assert "Robotics, filled its one place" in bob[4]
    visit.page.get_by_label("Further rosters by").select_option("Class")
    visit.press("Leave out everyone", "checkbox")
    visit.page.reload()
    assert "Class rosters" in sheets(visit.download("Workbook"))
    bob = sheets(visit.download("Letters to applicants"))["Explanations"][2]
    assert bob[4].endswith("Robotics, was not offered to you.")
    assert sheets(visit.download("Letters to clubs"))["Explanations"][3][0] == "Music"
    visit.page.get_by_role("button", name="Why? Bob").click()
    visit.sees(bob[4])


def test_a_question_is_answered_by_a_button(visit):
    visit.drop(
        {"a.csv": "Pupil,Art,Law\nAnn,5,2\nBob,3,4\n", "b.csv": "Club,Places\nArt,1\nLaw,1\n"}
    )
    assert visit.page.get_by_role("button", name="3 Choose").is_disabled()
    visit.press("highest number is best")
    visit.sees("Ann most wants Art; then Law.")
    visit.press("Undo the last")
    visit.press("lowest number is best")
    visit.press("go on")
    assert visit.allocation() == {"Ann": "Law", "Bob": "Art"}


def test_misspellings_are_corrected_and_a_role_is_changed(visit):
    visit.drop(
        {"form.csv": FORM.replace("Bob,Robotics,Music", "Bob,Robotics,Musik"), "c.csv": CLUBS}
    )
    assert visit.page.inner_text(".asked") == "Musik"
    visit.press('Correct "Musik" to "Music"')
    visit.sees("Ann most wants Robotics; then Drama.")
    visit.press("Undo the last")
    visit.page.get_by_text("It should be another name").click()
    visit.press("Leave it out")
    visit.sees("Names that you left out are not read back")
    visit.press("Undo the last")
    visit.page.get_by_text("It should be another name").click()
    visit.page.get_by_label("should be").fill("Music")
    visit.page.get_by_role("button", name="Correct", exact=True).click()
    visit.sees("Ann most wants Robotics; then Drama.")
    visit.page.get_by_role("button", name="Column D Choice 1").click()
    with visit.page.expect_response("**/do/set_role*"):
        visit.page.get_by_role("dialog").get_by_role("button", name="Not used").click()
    visit.sees("Ann most wants Drama.")
    visit.press("go on")
    pairs = visit.allocation()
    assert (pairs["Bob"], pairs["Cy"]) == ("Music", "Robotics")


@pytest.mark.parametrize(("least", "is_only"), [(0, True), (2, False)])
def test_only_without_minimums_is_an_allocation_called_the_only_one(least, is_only, visit):
    # With a minimum of 2, both in Art and both in Law are stable.
    visit.drop(
        {
            "pupils.csv": "Pupil,Choice 1,Choice 2\nAnn,Art,Law\nBob,Law,Art\n",
            "clubs.csv": "Club,Places,Minimum,Choice 1,Choice 2\n"
            f"Art,2,{least},Ann,Bob\nLaw,2,{least},Bob,Ann\n",
        }
    )
    visit.press("go on")
    card = visit.page.locator(".option").first.inner_text()
    assert ("the only stable" in card) == is_only
    assert ("(minimum 2, listed by 2)" in card) != is_only


def test_a_workbook_with_supervisors(visit):
    tables = demo("students.csv", "projects.csv", "supervisors.csv")
    rows = {k[:-4].title(): csv.reader(io.StringIO(v.decode())) for k, v in tables.items()}
    visit.drop({"department.xlsx": xlsx_bytes(rows)})
    for role in ("Column B Supervisor", "Column D Minimum", "Column B Group"):
        visit.page.get_by_role("button", name=role).wait_for()
    visit.press("go on")
    # With minimums even the first card is no reward for honest lists.
    assert "could gain by not listing" in visit.page.locator(".option").first.inner_text()
    visit.page.get_by_text("What if").click()
    visit.page.get_by_label("Fewest to run Eclipses").fill("0")
    visit.press("Apply")
    pairs = list(visit.allocation().values())
    assert "Eclipses" in pairs
    assert pairs.count("Ferns") + pairs.count("Moss") <= 3  # Dr Oak's load


def test_a_search_is_cancelled_and_the_lottery_still_serves(visit):
    chance, lefts, rights = random.Random(0), range(400), range(400)
    lists = [chance.sample(rights, 4) for _ in lefts]
    left = [f"S{a},P{b},{at // 2 + 1}" for a in lefts for at, b in enumerate(lists[a])]
    right = [f"P{b},S{a},{chance.randint(1, 2)}" for a in lefts for b in lists[a]]
    recipe = "format = 1\ntie_effort = 3600\n" + "".join(
        f'[{side}]\nfile = "{side}.csv"\nlayout = "pairs"\nheader_row = 0\nchoices = 2\nvalue = 3\n'
        'values = "ranks"\n'
        for side in ("left", "right")
    )
    visit.drop({"left.csv": "\n".join(left), "right.csv": "\n".join(right), "r.toml": recipe})
    visit.page.get_by_role("button", name="go on").first.click()
    visit.sees("Lottery, then exchanges")
    visit.press("Cancel")
    visit.sees("The work was cancelled")
    assert visit.page.get_by_role("radio", name="Place the most").count() == 0
    assert len(visit.allocation()) == 400


def test_names_stay_text(visit):
    tag, formula = "</script><b>x", "=1+1"
    visit.drop(
        {
            "<i>.csv": f"Student,Choice 1\n{tag},{formula}\n",
            "p.csv": f"Project,Places,<b>Room\n{formula},1,<b>y",
        }
    )
    visit.sees(f"{tag} most wants {formula}.")
    assert visit.page.locator("main b, main i").count() == 0
    visit.press("go on")
    assert visit.allocation() == {tag: f"'{formula}"}
    visit.page.get_by_role("button", name="Why?").click()
    visit.sees(f"You are placed with {formula}")
    assert visit.table()[0][1].endswith("<b>Room: <b>y")
    assert visit.page.locator("b").count() == 0
    visit.page.keyboard.press("Escape")
    for title, sheet in (("Workbook", "By student"), ("Letters to students", "Explanations")):
        path = visit.download(title)
        assert sheets(path)[sheet][1][:2] == [tag, formula]
        book = zipfile.ZipFile(path)
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    assert tag not in visit.download("Report").read_text("utf-8")


def test_the_template_is_filled_in_and_cells_are_pasted_by_keyboard(visit):
    blank = sheets(visit.download("Download it"))
    blank["Students"].append(["Ann", "ann@example.org", "Art"])
    blank["Projects"].append(["Art", 2])
    visit.drop({"mine.xlsx": xlsx_bytes(blank)})
    visit.sees("1 student, and 1 project with 2 places")
    visit.press("1 Files")
    visit.press("Remove")
    keys = visit.page.keyboard
    for number, cells in enumerate((FORM, CLUBS), 1):
        visit.page.get_by_role("button", name="Paste a table").press("Enter")
        keys.insert_text(cells.replace(",", "\t"))
        keys.press("Tab")
        with visit.page.expect_response("**/do/read*"):
            keys.press("Enter")
        visit.sees(f"pasted-{number}.tsv")
    visit.sees("4 applicants, and 3 clubs with 4 places")
    keys.press("Tab")
    keys.press("Tab")
    keys.press("Enter")
    visit.sees("Choose how to allocate")


def test_axe_finds_no_serious_fault_on_any_step(visit, serious_faults):
    found = serious_faults(visit.page)
    visit.drop({"form.csv": FORM.replace("Music", "Musik")})
    found += serious_faults(visit.page)
    visit.drop({"clubs.csv": CLUBS})
    visit.page.wait_for_selector(".asked")
    found += serious_faults(visit.page)
    visit.press('Correct "Musik"')
    found += serious_faults(visit.page)
    visit.press("go on")
    visit.page.get_by_text("What if").click()
    found += serious_faults(visit.page)
    visit.press("See the results")
    visit.sees("Why?")
    assert found + serious_faults(visit.page) == []


def test_a_market_with_the_rules_of_a_season(visit, tmp_path):
    lists = {"Ann": ["Zoo", "Law"], "Bob": ["Art"], "Cy": [], "Dee": ["Art"]}
    rules = {"fixed": [("Cy", "Art")], "withdrawn": ["Dee"], "cancelled": ["Zoo"]}
    write_market(Market(lists, seed=1, **rules), path := tmp_path / "season.json")
    visit.drop({path.name: path.read_bytes()})
    visit.sees("3 applicants, and 2 options with 2 places")
    visit.sees("Fixed by the organisers: Cy with Art.")
    assert "cannot be placed" not in visit.page.inner_text("#step")
    visit.press("This is right")
    visit.sees("of 3 placed")
    assert visit.allocation() == {"Ann": "Law", "Bob": "", "Cy": "Art", "Dee": ""}
    assert [row[1] for row in visit.table()] == ["Law", "Not placed", "Art", "Withdrawn"]
    visit.sees("Not placed (1)")
