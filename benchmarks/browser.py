"""The same clicks, timed in Chromium in the installed app and in the one file.

python bootstrap.py benchmark browser DATA

DATA is a folder that holds the published files of the everyday benchmark. Needs npm.
"""

import argparse
import shutil
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from playwright.sync_api import Page, sync_playwright
from waitress.server import create_server

import popgrp
from benchmarks.backtest import FILES, find
from benchmarks.everyday import EIGHT
from benchmarks.measuring import headings, line
from popgrp._web.site import create_site
from popgrp._web.state import AppState
from tools.browser.__main__ import build

_TRIES = 3
Times = Iterator[tuple[str, float]]


def _until(page: Page, words: str, act: Callable[[], object]) -> float:
    """The seconds from an act until the page shows these words."""
    began = time.perf_counter()
    act()
    page.wait_for_function("words => document.body.textContent.includes(words)", arg=words)
    return time.perf_counter() - began


def _studying(page: Page) -> Times:
    page.get_by_role("link", name="forecast.xlsx", exact=True).click()
    for _ in range(_TRIES):
        run = page.get_by_role("button", name="Run", exact=True)
        run.wait_for()
        page.wait_for_timeout(2000)
        yield "A district's run, to its result", _until(page, "Word report", run.click)
        page.get_by_role("link", name="Back to forecast.xlsx").click()
    page.get_by_role("link", name="What if").click()
    page.locator("#keep").wait_for()
    box = page.locator("input[name^=figure]").last
    for homes in map(str, range(701, 701 + _TRIES)):
        yield "A what-if, from the last key", _until(page, f"{homes} in", partial(box.fill, homes))


def _installed(page: Page, study: Path) -> Times:
    server = create_server(create_site(AppState(study)), host="127.0.0.1", port=0)
    threading.Thread(target=server.run, daemon=True).start()
    page.goto(f"http://127.0.0.1:{server.effective_port}/")  # type: ignore[union-attr]
    yield from _studying(page)
    page.close()


def _one_file(page: Page, study: Path, built: Path) -> Times:
    for _ in range(_TRIES):
        began = time.perf_counter()
        page.goto(built.as_uri(), wait_until="commit")
        page.locator("h1").wait_for()
        yield "First screen", time.perf_counter() - began
        page.get_by_role("button", name="Use the example").wait_for()
        yield "Ready to use", time.perf_counter() - began
    page.locator("#a-folder").set_input_files(study)
    yield from _studying(page)


def _medians(times: Times) -> dict[str, float]:
    tries = list(times)
    return {step: statistics.median(t for name, t in tries if name == step) for step, _ in tries}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    files = [find(parser.parse_args().data, FILES[key]) for key in EIGHT]
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        study, built = Path(temporary, "study"), Path(temporary, "popgrp.html")
        build(built)
        popgrp.import_files(files, study, areas=["Cambridge"])
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(bypass_csp=True)
        in_file = _medians(_one_file(tab, study, built))
        tab.close()
        installed = _medians(_installed(browser.new_page(bypass_csp=True), study))
        title = f"The median of {_TRIES} tries, in a file of {built.stat().st_size / 1e6:.1f} MB"
    headings(title, "Step", "Installed", "The one file", "Times as long")
    for step, seconds in in_file.items():
        beside = installed.get(step)
        ratio = f"{seconds / beside:.1f}" if beside else ""
        line([step, f"{beside:.2f} s" if beside else "", f"{seconds:.2f} s", ratio])


if __name__ == "__main__":
    main()
