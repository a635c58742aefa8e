"""How soon each form of the Design page answers an edit, in the real dashboard and a browser.

python -m benchmarks.design_forms [--edits N]

An update is timed from the Enter key to the frame after both the tables and every chart have
changed, with "More charts" off. The baseline is the same page refusing a value, which computes and
draws nothing.
"""

import argparse
import shutil
import socket
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from acvd.design.catalogue import METHODS, Method
from acvd.rig.load import load_rig
from acvd.service.dashboard import start_dashboard

TARGET = 1.0  # s
# For each method, an input that changes every one of its charts.
EDITED = dict.fromkeys(METHODS, "mass_ratio") | {"wind": "target_acceleration"}

_WATCH = """refused => {
    const charts = () => [...document.querySelectorAll(".js-plotly-plot")]
        .map(chart => String(chart._fullData?.[0].y.slice(0, 40)));
    const text = selector => document.querySelector(selector)?.textContent;
    const selector = refused ? ".design-note.error" : ".side-by-side";
    const before = text(selector), drawn = charts();
    window.update = new Promise(done => document.addEventListener("keydown", () => {
        const start = performance.now();
        const look = () => {
            const now = charts();
            const redrawn = now.length == drawn.length && now.every((y, i) => y != drawn[i]);
            if (text(selector) && text(selector) != before && (refused || redrawn))
                requestAnimationFrame(() => done((performance.now() - start) / 1000));
            else if (performance.now() - start > 60000) done(Infinity);
            else requestAnimationFrame(look);
        };
        look();
    }, {once: true, capture: true}));
}"""


def edit(page: Page, label: str, text: str, refused: bool = False) -> float:
    page.get_by_role("textbox", name=label, exact=True).first.fill(text)
    page.evaluate(_WATCH, refused)
    page.keyboard.press("Enter")
    seconds = float(page.evaluate("window.update"))
    page.wait_for_timeout(300)
    return seconds


def measure(page: Page, method: Method, edits: int) -> tuple[list[float], float, float]:
    """Each update's time, the median refusal's, and the median time of the computation alone."""
    (field,) = (f for f in method.fields if f.name == EDITED[method.name])
    values = [f"{field.parse(field.about.example) * (1.03 + n / 50):.5g}" for n in range(edits)]
    page.get_by_text(method.title, exact=True).first.click()
    page.wait_for_selector(f'caption:text-is("{method.title}")')
    page.get_by_text(f"design {method.name}").wait_for()
    page.wait_for_selector(".js-plotly-plot")
    page.wait_for_timeout(1500)
    updates = [edit(page, field.about.label, value) for value in values]
    refusals = [edit(page, field.about.label, f"-{n}", refused=True) for n in (1, 2, 3)]
    alone = []
    for value in values:
        start = time.perf_counter()
        method.compute(method.example | {field.name: value})
        alone.append(time.perf_counter() - start)
    return updates, statistics.median(refusals), statistics.median(alone)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edits", type=int, default=7, help="for each form")
    edits = parser.parse_args().edits
    rig = load_rig()
    with socket.socket() as silent, tempfile.TemporaryDirectory() as data:
        silent.bind(("127.0.0.1", 0))  # no broker answers here: the page needs none
        broker = rig.broker.model_copy(update={"port": silent.getsockname()[1]})
        rig = rig.model_copy(update={"broker": broker})
        with start_dashboard(rig, Path(data)) as dashboard, sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(120_000)
            page.goto(f"{dashboard.url}design")
            print(f"{'seconds':12}{'median':>8}{'slowest':>9}{'refusal':>9}{'computing':>11}")
            for method in METHODS.values():
                updates, refusal, alone = measure(page, method, edits)
                verdict = "within" if max(updates) <= TARGET else "OVER"
                print(
                    f"{method.name:12}{statistics.median(updates):8.2f}{max(updates):9.2f}"
                    f"{refusal:9.2f}{alone:11.2f}  {verdict} {TARGET:g} s",
                    flush=True,
                )


if __name__ == "__main__":
    main()
