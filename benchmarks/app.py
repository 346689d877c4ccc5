"""The app in Chromium, from a fresh start with no compiled kernels."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from allstable import generate, write_market
from benchmarks.timing import row

WATCH = """window.longest = 0;
new PerformanceObserver((tasks) => {
  for (const task of tasks.getEntries()) longest = Math.max(longest, task.duration);
}).observe({ entryTypes: ["longtask"] });"""

# From an event until the page has been drawn with its outcome, by the page's own clock.
TIMED = """async ([start, isDone]) => {
  const began = performance.now();
  new Function(start)();
  do await new Promise(requestAnimationFrame); while (!new Function(`return ${isDone}`)());
  await new Promise((done) => setTimeout(done));
  return performance.now() - began;
}"""
ONE = "document.querySelector"


@contextmanager
def opened(browser):
    command = [sys.executable, "-m", "allstable", "app", "--no-browser"]
    with TemporaryDirectory() as cache:
        environment = os.environ | {"ALLSTABLE_JIT": "auto", "NUMBA_CACHE_DIR": cache}
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=environment
        ) as process:
            try:
                page = browser.new_page(bypass_csp=True)  # for `TIMED`
                page.set_default_timeout(120_000)
                page.goto(process.stdout.readline())
                page.wait_for_selector(".drop")
                page.evaluate(WATCH)
                yield page
            finally:
                process.terminate()


def seconds_to_check(page, paths):
    began = time.perf_counter()
    page.set_input_files("#picker", paths)
    page.wait_for_selector("blockquote")
    page.wait_for_selector(".sheet td")
    return time.perf_counter() - began


def milliseconds_to_edit(page, turn):
    """To search, to see what a swap would lead to, and to see it applied."""
    query = f"{turn + 4}91"
    typed = f"{ONE}('#search').value = '{query}'; {ONE}('#search').oninput()"
    searched = page.evaluate(TIMED, [typed, f"{ONE}('.person.found')"])
    page.wait_for_selector("#step[aria-busy=false]")
    first = f"{ONE}('.place:nth-child(2) .person')"
    last = f"{ONE}('.place:last-child .person')"
    drag = f"{first}.ondragstart({{}}); {last}.ondrop(new Event('drop'))"
    proposed = page.evaluate(TIMED, [drag, f"{ONE}('dialog[open] #consequences td')"])
    is_listed = f"document.querySelectorAll('section > ul > li').length > {turn}"
    return (
        searched,
        proposed,
        page.evaluate(TIMED, [f"{ONE}('dialog .primary').click()", is_listed]),
    )


def results(page, which):
    page.get_by_role("button", name="This is right").click()
    page.get_by_role("button", name="See the results").click()
    page.wait_for_selector(".person")
    tasks = "a search", "what a swap leads to", "that swap applied"
    turns = [milliseconds_to_edit(page, turn) for turn in range(5)]
    for task, times in zip(tasks, zip(*turns, strict=True), strict=True):
        row(f"{which}: {task}, median of five", median(times), "ms", at_most=333)
    row(f"{which}: the slowest of all those", max(map(max, turns)), "ms")


def unranked(folder, market):
    """A form's export with addresses, and schools that do not rank."""
    form = ["Student,Email," + ",".join(f"Choice {at + 1}" for at in range(5))]
    for name, own in market.preferences().items():
        form += [f"S{name},s{name}@example.org," + ",".join(f"School {it}" for it in own[:5])]
    places = ["School,Places", *(f"School {it},{n}" for it, n in market.capacities().items())]
    paths = Path(folder, "form.csv"), Path(folder, "places.csv")
    for path, lines in zip(paths, (form, places), strict=True):
        path.write_text("\n".join(lines))
    return paths


def main():
    with TemporaryDirectory() as folder:
        if not (chromium := shutil.which("chromium")):
            print("| The app | not measured: Chromium is not on the PATH | |")
            return
        paths = Path(folder, "students.csv"), Path(folder, "schools.csv")
        write_market(market := generate.school_choice(50_000), *paths)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium)
            if wpi := os.environ.get("WPI"):
                with opened(browser) as page:
                    taken = seconds_to_check(page, sorted(Path(wpi).glob("*.csv")))
                row("The app, from dropping the WPI files to the check", taken, "s", at_most=3)
            with opened(browser) as page:
                row("The same with 50,000 applicants", seconds_to_check(page, paths), "s")
                results(page, "Schools rank them")
                longest = max(50, page.evaluate("longest"))  # shorter tasks are not reported
                row("The page's longest pause with them, at most", longest, "ms", at_most=200)
            with opened(browser) as page:
                seconds_to_check(page, unranked(folder, market))
                results(page, "By lottery")
