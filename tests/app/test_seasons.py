"""Four ordinary jobs in a browser, from the dropped files to the downloads."""

import zipfile
from collections import Counter

from tests.allocation.reading_back import records
from tests.app.running import eventually
from tests.app.visiting import DROP, check_against_the_command, dropped, season, sheets
from tests.markets import FIXTURES


def test_the_school(visit, run):
    visit.drop(season("school", "responses.csv", "workshops.xlsx", "class-list.xlsx"))
    visit.press("Everyone who should be there")
    visit.press("Give it a role: Years")
    visit.press("open to, by their “Class”")
    visit.reload()
    visit.press("This is right")
    visit.press("Even out", "checkbox")
    visit.press("Place everyone", "checkbox")
    visit.sees("Without the limits on who may go where")
    visit.reload()
    visit.press("See the results")
    visit.select("further rosters by", "Class")
    visit.reload()
    files = visit.download_all()
    assert visit.clicks == 10

    result = check_against_the_command(run, files, roster_by=["Class"])
    assert (len(result["pairs"]), len(result["filled"]), result["left_cost"]) == (252, 12, 329)
    assert result["closed"] == ["Local history"]
    assert {"Workshop rosters", "Class rosters"} <= sheets(files[0]).keys()
    robotics = visit.find("Robotics", "group").inner_text()
    assert "R101" in robotics
    assert f"{Counter(dict(result['pairs']).values())['Robotics']} of 16" in robotics


def test_the_university_through_two_weeks(visit, run):
    visit.drop(season("university", "choices.xlsx", "projects.xlsx", "pre-agreed.xlsx"))
    visit.press("Pairs that were agreed beforehand")
    visit.press("highest number is best")
    visit.press("This is right")
    visit.sees("By order of merit")
    assert "Lottery" not in visit.page.inner_text("[role=radiogroup]")
    visit.press("See the results")
    files = visit.download_all()
    before = dict(check_against_the_command(run, files)["pairs"])
    assert before["20230520"] == "P44"
    assert "Supervisor rosters" in sheets(files[0])
    published = files[2].rename("first.zip")

    one, other = "20230114", "20230121"
    visit.drop({"record.zip": published.read_bytes()})
    visit.sees("As published")
    visit.drop(season("university", later := "choices-a-week-later.xlsx"))
    assert sorted(row[3] == "No longer there" for row in visit.rows("#differences")) == [0, 1]
    visit.press("see who would move")
    visit.type("Search any column", f"P29, {one}, {other}")
    visit.press("Cancel it: P29")
    visit.press("Apply")
    visit.drag(one, other)
    assert [row[0][:8] for row in visit.rows("#consequences")[:2]] == [one, other]
    visit.press("Apply")
    visit.reload()
    files = visit.download_all()
    assert visit.clicks == 12

    result = check_against_the_command(run, files, "--changed")
    newer = "--replace", "choices.xlsx", FIXTURES / "seasons/university" / later
    flags = *newer, "--cancel", "P29", "--swap", one, other, "--json"
    assert result["changes"] == run("amend", published, *flags).json["changes"]
    told = {row["student"] for row in records(files[1], "Explanations")}
    assert told == {name for name, _, after in result["changes"] if after or name in told} > {one}
    assert "Waiting lists" in sheets(files[0])


def test_mentoring(visit, run):
    visit.drop(season("mentoring", "mentoring.xlsx"))
    visit.sees("too few places for everyone: 2 more")
    visit.press("This is right")
    visit.press("Place everyone", "checkbox")
    visit.page.get_by_text("What if").click()
    visit.clicks += 1
    visit.type("Places at Grace Clarke", "2")
    visit.type("Places at Arjun Hall", "2")
    visit.press("Apply")
    visit.press("See the results")
    visit.press("rankings out of the letters", "checkbox")
    files = [*visit.download_all(), visit.download("Letters to mentors")]
    assert visit.clicks == 10
    assert len(check_against_the_command(run, files, "--no-ranks")["pairs"]) == 30


def test_partners(visit, run):
    visit.drop(season("partners", "lab-partners.xlsx"))
    visit.sees("One group of 21 members")
    visit.press("This is right")
    visit.press("See the results")
    workbook, letters, record = visit.download_all()
    assert visit.clicks == 3

    result = run("pair", record, "-o", "again.xlsx", "--letters", "again-to.xlsx", "--json").json
    assert (len(result["pairs"]), len(result["unpaired"])) == (10, 1)
    assert (sheets(workbook), sheets(letters)) == (sheets("again.xlsx"), sheets("again-to.xlsx"))
    shown = visit.rows("#allocation")
    visit.drop({"record.zip": record.read_bytes()})
    visit.sees("As published")
    assert visit.rows("#allocation") == shown


def test_the_university_in_firefox(firefox, app, run, tmp_path):
    def press(words):
        idle = "//*[@id='step' and @aria-busy='false']/ancestor::body"
        control = f"{idle}//*[self::button or @role='button'][contains(., '{words}')]"
        firefox.find_element("xpath", f"{control}[not(ancestor::*[@inert])]").click()

    firefox.navigate(app.address)
    names = "choices.xlsx", "projects.xlsx", "pre-agreed.xlsx"
    firefox.find_element("css selector", ".drop")
    files = dropped(season("university", *names))
    firefox.execute_script(f"({DROP})(arguments[0])", [files], sandbox=None)
    for words in (
        "agreed beforehand",
        "highest number is best",
        "This is right",
        "See the results",
    ):
        press(words)
    for words in ("Cancel it", "Apply"):
        press(words)
    firefox.find_element("id", "undo")
    press("Download the workbook")
    files = [tmp_path / it for it in ("allocation.xlsx", "letters-to-students.xlsx", "record.zip")]
    eventually(lambda: all(map(zipfile.is_zipfile, files)))
    assert "P01" not in dict(check_against_the_command(run, files)["pairs"]).values()
