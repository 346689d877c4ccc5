"""The report of the n = 1,000 market, in Chromium."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from allstable import generate, write_report
from benchmarks.timing import row

CLICK_TO_PAINT = """async (id) => {
  const began = performance.now();
  document.getElementById(`rotation-${id}`).dispatchEvent(new MouseEvent("click"));
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  return performance.now() - began;
}"""


def main():
    if not (chromium := shutil.which("chromium")):
        print("| The report | not measured: Chromium is not on the PATH | |")
        return
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_report(generate.uniform(1000), path := Path(folder, "report.html"))
        row("The report, n = 1,000", path.stat().st_size / 1e6, "MB", at_most=5)
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto(path.as_uri())
        slowest = max(
            page.evaluate(CLICK_TO_PAINT, rotation) for rotation in (160, 0, 80, 120, 40, 160)
        )
        row("The slowest of six clicks in it", slowest, "ms", at_most=100)
