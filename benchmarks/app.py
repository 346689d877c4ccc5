"""The app in Chromium, from a fresh start with no compiled kernels."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from allstable import generate, write_market
from benchmarks.timing import row

WATCH = """window.longest = 0;
new PerformanceObserver((tasks) => {
  for (const task of tasks.getEntries()) longest = Math.max(longest, task.duration);
}).observe({ entryTypes: ["longtask"] });"""


@contextmanager
def opened(browser):
    command = [sys.executable, "-m", "allstable", "app", "--no-browser"]
    with TemporaryDirectory() as cache:
        environment = os.environ | {"ALLSTABLE_JIT": "auto", "NUMBA_CACHE_DIR": cache}
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=environment
        ) as process:
            try:
                page = browser.new_page()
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


def main():
    with TemporaryDirectory() as folder:
        if not (chromium := shutil.which("chromium")):
            print("| The app | not measured: Chromium is not on the PATH | |")
            return
        paths = Path(folder, "students.csv"), Path(folder, "schools.csv")
        write_market(generate.school_choice(50_000), *paths)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium)
            if wpi := os.environ.get("WPI"):
                with opened(browser) as page:
                    taken = seconds_to_check(page, sorted(Path(wpi).glob("*.csv")))
                row("The app, from dropping the WPI files to the check", taken, "s", at_most=3)
            with opened(browser) as page:
                row("The same with 50,000 applicants", seconds_to_check(page, paths), "s")
                page.get_by_role("button", name="go on").first.click()
                page.get_by_role("button", name="See the results").click()
                page.wait_for_selector("#allocation td")
                page.fill("#search", "49")
                longest = max(50, page.evaluate("longest"))  # shorter tasks are not reported
                row("The page's longest pause with them, at most", longest, "ms", at_most=200)
