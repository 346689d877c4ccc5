"""The app in a real browser, from dropping files to the downloads."""

import csv
import io
import random
import zipfile
from importlib.resources import files

import pytest

from allstable import Market, write_market
from allstable.io.write.xlsx import xlsx_bytes
from tests.app.visiting import sheets

DEMO = files("allstable") / "demo"
FORM = """Timestamp,Email Address,Your name,First choice,Second choice,Anything else?,Class
2026/09/01 10:00:00,ann@example.org,Ann,Robotics,Drama,no,7a
2026/09/01 10:05:00,bob@example.org,Bob,Robotics,Music,,7b
2026/09/01 10:09:00,cy@example.org,Cy,Drama,Robotics,thanks,7a
2026/09/01 11:00:00,dee@example.org,Dee,Robotics,Drama,,7a
"""
CLUBS = "Club,Places,Room\nRobotics,1,Lab\nDrama,1,Hall\nMusic,2,Annex\n"


def demo(*names):
    return {name: (DEMO / name).read_bytes() for name in names}


def people(visit):
    """Each one's place and choice, as the page has them."""
    visit.page.locator(".heading .buttons button").nth(1).click()
    return {name: rest[:2] for name, *rest in visit.rows("#allocation")}


def results(visit):
    visit.press("See the results")
    return visit.pairs()


def test_the_demo_with_changed_places_and_a_reload(visit, run):
    visit.drop(demo("hospitals.csv", "residents.csv"))
    visit.sees("14 residents, and 6 hospitals with 14 places")
    visit.sees("Amara most wants Northgate; then University; then Lakeside")
    visit.press("This is right")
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
    pairs = results(visit)
    assert list(pairs.values()).count("City General") == 4
    assert {name: own[0] for name, own in people(visit).items() if own[1]} == pairs
    record = zipfile.ZipFile("record.zip")
    for name, data in demo("hospitals.csv", "residents.csv").items():
        assert record.read(name) == data
    assert run("match", "record.zip", "--json").json["objective"] == "right"
    visit.type("Search any column", "chloe")
    assert list(people(visit)) == ["Chloé"]
    visit.press("Open Chloé")
    visit.sees(f"You are placed with {pairs['Chloé']}")
    visit.page.keyboard.press("Escape")
    assert "14 residents and 6 hospitals" in visit.download("Report").read_text("utf-8")


def test_each_tab_downloads_what_it_shows(tabs):
    one = tabs()
    one.drop(demo("hospitals.csv", "residents.csv"))
    one.press("This is right")
    one.press("See the results")
    other = tabs()
    other.press("3 Choose")
    other.press("Best for hospitals", "radio")
    other.press("See the results")
    shown = [{name: own[0] for name, own in people(it).items() if own[1]} for it in (one, other)]
    assert one.pairs() == shown[0] != shown[1] == other.pairs()


def test_a_swap_by_keyboard_is_undone_and_letters_and_rosters_are_printed(visit):
    visit.drop({"form.csv": FORM, "clubs.csv": CLUBS})
    visit.press("This is right")
    visit.press("Place everyone", "checkbox")
    before, keys = results(visit), visit.page.keyboard
    other = next(name for name in before if before[name] != before["Ann"])
    visit.find("Ann").press("Enter")
    visit.wait()
    keys.type(f"{other}@")
    keys.press("Tab")
    for _ in range(2):
        assert visit.page.locator("#undo").count() == 0
        keys.press("Enter")
        visit.wait()
    assert visit.pairs() == before | {"Ann": before[other], other: before["Ann"]}

    visit.page.evaluate("window.print = () => {}")
    for words, count, own in (("Print these rosters", 3, "Room: Lab"), ("Print these 4", 4, "You")):
        visit.press(words)
        assert visit.page.pdf().count(b"/Type /Page\n") == count
        visit.press(words)
        assert own in visit.page.text_content("#print")
        assert "thanks" not in visit.page.text_content("#print")
        visit.page.get_by_role("button", name="Letters", exact=True).click()
    visit.press("Undo the last")
    assert visit.pairs() == before


def test_a_form_export_whose_other_side_does_not_rank(visit):
    visit.drop({"Responses.csv": FORM})
    visit.sees("Now add the list of what they can choose")
    visit.reload()
    visit.drop({"clubs.csv": CLUBS})
    visit.sees("The clubs do not rank the applicants.")
    visit.press("This is right")
    assert len(visit.page.input_value("#seed")) == 9
    visit.page.fill("#seed", "spring draw")
    visit.page.get_by_role("button", name="See the results").click()
    visit.sees("You typed a seed")
    visit.press("Use this seed")
    visit.press("Place the most", "radio")
    # Three want only Robotics or Drama, and only Bob would take Music.
    pairs = results(visit)
    assert pairs["Bob"] == "Music"
    assert sorted(pairs.values()) == ["Drama", "Music", "Robotics"]
    assert ["seed", "spring draw"] in sheets("allocation.xlsx")["Summary"]
    visit.sees(" waiting")
    for detail in ("BOB@", "7b", "annex", "nobody, 10:05"):
        visit.type("Search any column", detail)
        assert people(visit) == {"Bob": ["Music", "2nd choice"]}
    bob = sheets(visit.download("Letters to applicants"))["Explanations"][2]
    assert bob[:2] == ["Bob", "bob@example.org"]
    assert "Robotics, filled its one place" in bob[4]
    visit.press("rankings out of the letters", "checkbox")
    visit.reload()
    bob = sheets(visit.download("Letters to applicants"))["Explanations"][2]
    assert bob[4].endswith("Robotics, was not offered to you.")
    visit.page.get_by_role("button", name="Letters", exact=True).click()
    visit.sees(bob[4])
    visit.press("To the clubs")
    visit.sees(sheets(visit.download("Letters to clubs"))["Explanations"][3][3])


def test_a_question_is_answered_by_a_button(visit):
    visit.drop(
        {"a.csv": "Pupil,Art,Law\nAnn,5,2\nBob,3,4\n", "b.csv": "Club,Places\nArt,1\nLaw,1\n"}
    )
    assert visit.page.get_by_role("button", name="3 Choose").is_disabled()
    visit.press("highest number is best")
    visit.sees("Ann most wants Art; then Law.")
    visit.press("Undo the last")
    visit.press("lowest number is best")
    visit.press("This is right")
    assert results(visit) == {"Ann": "Law", "Bob": "Art"}


def test_a_grid_of_words_and_a_workbook_with_everyone_on_one_sheet(visit):
    names = ["Ann Lee", "Bo Wu", "Cy Roy", "Di Fox", "Ed Ng", "Flo Ito"]
    answers = ["Gern;Gern;Nie", "Gern;Notfalls;Notfalls", "Notfalls;Nie;Nie", "Nie;Gern;Notfalls"]
    rows = [f"{name};{own}" for name, own in zip(names, answers + answers[1:3], strict=True)]
    states = ["da", "weg", "da", "krank", "da", "da", "da"]
    cohort = [
        [*name.split()[::-1], own] for name, own in zip([*names, "Gil Oz"], states, strict=True)
    ]
    tables = {
        "Alle": [["Nachname", "Vorname", "Stand"], *cohort],
        "Teams": [["Team", "Places"], ["Bar", 3], ["Tür", 3], ["Zelt", 3]],
    }
    form = "\n".join(["Name;Bar;Tür;Zelt", *rows]).encode("cp1252")
    visit.drop({"answers.csv": form, "plan.xlsx": xlsx_bytes(tables)})
    for sheet, part in (("Teams", "What they apply to"), ("Alle", "Everyone who should be there")):
        visit.press(f"Change the sheet {sheet}")
        visit.press(part)
    for word, turn in {"Gern": "1, the best", "Notfalls": "2", "Nie": "Never"}.items():
        visit.page.get_by_role("combobox", name=word).select_option(label=turn)
    visit.press("Use this order")
    visit.press("Give it a role: Stand")
    visit.press("where it says “weg”")
    visit.press("Column C Withdrawn")
    visit.press("where it says “krank”")
    visit.press("This is right")
    visit.press("Place everyone", "checkbox")
    pairs = results(visit)
    assert (set(pairs), pairs["Cy Roy"]) == ({*names, "Gil Oz"} - {"Bo Wu", "Di Fox"}, "Bar")


def test_misspellings_are_corrected_and_a_role_is_changed(visit):
    visit.drop(
        {"form.csv": FORM.replace("Bob,Robotics,Music", "Bob,Robotics,Musik"), "c.csv": CLUBS}
    )
    assert visit.page.inner_text(".asked") == "Musik"
    visit.press('Correct "Musik" to "Music"')
    visit.sees("Ann most wants Robotics; then Drama.")
    visit.press("Undo the last")
    visit.press("Leave it out")
    visit.sees("Names that you left out are not read back")
    visit.press("Undo the last")
    visit.page.get_by_label("should be").fill("Music")
    visit.page.get_by_role("button", name="Correct", exact=True).click()
    visit.sees("Ann most wants Robotics; then Drama.")
    visit.press("Column D Choice 1")
    visit.press("Not used")
    visit.sees("Ann most wants Drama.")
    visit.press("This is right")
    pairs = results(visit)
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
    visit.press("This is right")
    card = visit.page.locator(".option").first.inner_text()
    assert ("the only stable" in card) == is_only
    assert ("(minimum 2, listed by 2)" in card) != is_only


def test_a_workbook_with_supervisors(visit):
    tables = demo("students.csv", "projects.csv", "supervisors.csv")
    rows = {k[:-4].title(): csv.reader(io.StringIO(v.decode())) for k, v in tables.items()}
    visit.drop({"department.xlsx": xlsx_bytes(rows)})
    for role in ("Column B Supervisor", "Column D Minimum", "Column B Group"):
        visit.page.get_by_role("button", name=role).wait_for()
    visit.press("This is right")
    # With minimums even the first card is no reward for honest lists.
    assert "could gain by not listing" in visit.page.locator(".option").first.inner_text()
    visit.page.get_by_text("What if").click()
    visit.page.get_by_label("Fewest to run Eclipses").fill("0")
    visit.press("Apply")
    pairs = list(results(visit).values())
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
    visit.page.get_by_role("button", name="This is right").first.click()
    visit.sees("With exchanges")
    visit.page.click("#cancel")
    visit.sees("The work was cancelled")
    assert visit.page.get_by_role("radio", name="Place the most").count() == 0
    assert len(results(visit)) > 300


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
    visit.press("This is right")
    assert results(visit) == {tag: formula}
    visit.sees("<b>Room: <b>y")
    visit.press(tag)
    visit.sees(f"You are placed with {formula}")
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
    visit.press("Remove mine")
    keys = visit.page.keyboard
    for number, cells in enumerate((FORM, CLUBS), 1):
        visit.page.get_by_role("button", name="Paste a table").press("Enter")
        keys.insert_text(cells.replace(",", "\t"))
        keys.press("Tab")
        with visit.page.expect_response("**/do/read*"):
            keys.press("Enter")
        visit.sees(f"pasted-{number}.tsv")
    visit.sees("4 applicants, and 3 clubs with 4 places")
    visit.find("This is right").press("Enter")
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
    visit.press("This is right")
    visit.page.get_by_text("What if").click()
    found += serious_faults(visit.page)
    visit.press("See the results")
    found += serious_faults(visit.page)
    for words in ("Ann", "Withdraw", "Apply"):
        visit.press(words)
        found += serious_faults(visit.page)
    for view in ("Applicants", "Letters"):
        visit.page.get_by_role("button", name=view, exact=True).click()
        found += serious_faults(visit.page)
    assert found == []


def test_a_market_with_the_rules_of_a_season(visit, tmp_path):
    lists = {"Ann": ["Zoo", "Law"], "Bob": ["Art"], "Cy": [], "Dee": ["Art"]}
    rules = {"fixed": [("Cy", "Art")], "withdrawn": ["Dee"], "cancelled": ["Zoo"]}
    write_market(Market(lists, seed=1, **rules), path := tmp_path / "season.json")
    visit.drop({path.name: path.read_bytes()})
    visit.sees("3 applicants, and 2 options with 2 places")
    visit.sees("Fixed by the organisers: Cy with Art.")
    assert "gave no choice" not in visit.page.inner_text("#step")
    visit.press("This is right")
    visit.sees("of 3 placed")
    assert results(visit) == {"Ann": "Law", "Cy": "Art"}
    visit.sees("Without a place: 1")
    assert [own[0] for own in people(visit).values()] == ["Law", "Not placed", "Art", "Withdrawn"]
