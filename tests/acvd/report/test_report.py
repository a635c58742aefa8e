"""The report, in a real browser with no network."""

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from acvd.report.build import build_report
from acvd.report.html import render_html, write_report
from daq.errors import InputError
from tests.support.needs import launch_chromium
from tests.support.runs import cut_short, make_rig, rewrite, shake, sweep

SECTIONS = {
    "Verdict", "Peaks against limits", "Time histories", "Mode timeline", "Loops", "Spectra",
    "Events", "Provenance",
}  # fmt: skip


def section(report, title):
    return next(s for s in report.sections if s.title == title)


def test_it_opens_offline_keeps_text_as_text_and_prints(gapped, tmp_path):
    run = cut_short(gapped, tmp_path / "run", 0.97)
    run.add_note("<script>document.title = 'x'</script>", "<i>me</i>")
    report = write_report(run, tmp_path / "report.html")
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        page, heard = browser.new_context(offline=True).new_page(), []
        page.set_default_timeout(200_000)
        page.on("request", lambda request: heard.append(request.url))
        for trouble in ("console", "pageerror", "dialog"):
            page.on(trouble, lambda what: heard.append(what))
        page.goto((tmp_path / "report.html").as_uri())
        text = page.inner_text("body")
        assert heard == [(tmp_path / "report.html").as_uri()]
        assert page.title() == page.inner_text("h1") == '</script><b>地震 & "test"</b>'
        assert "<img src=x onerror=alert(1)> unplugged" in text and "<i>me</i>" in text
        for label in (
            "Simulated run",
            "Incomplete run",
            "300 samples were lost",
            "A fault at 6.00",
        ):
            assert label in text
        assert set(page.locator("h2").all_inner_texts()) >= SECTIONS
        figures = sum(len(s.figures) for s in report.sections)
        assert page.locator(".figure:has(path.js-line)").count() == figures == 7
        page.emulate_media(media="print")
        assert page.evaluate("document.body.scrollWidth") <= 186 / 25.4 * 96  # A4 less margins
        assert page.pdf(format="A4").startswith(b"%PDF")


def test_a_failure_and_a_one_sample_peak_show_in_a_run_too_long_to_draw(tmp_path):
    rig = make_rig(rates={"acquisition": 1000}, simulation={"build_error": 0.3})
    run = shake(tmp_path / "run", rig, sweep(1000, 12))
    spike = run.time_zero + 7_000

    def change(batch):
        if batch.first == spike:
            batch.volts[7, list(rig.channels).index("pressure_1_x")] = 4.0
        return batch

    run = rewrite(run, tmp_path / "spiked", change)
    report = build_report(run)
    assert not report.passed and "Validation FAILED: " in render_html(report)
    assert "x.damping.A" in report.headline
    assert any("damping of mode A" in text for text in section(report, "Verdict").text)
    (peaks,) = section(report, "Peaks against limits").tables
    assert [peaks.rows[row][0] for row in peaks.flagged] == ["damper_force_x", "pressure_1_x"]
    lines = section(report, "Time histories").figures[0].data
    force = [line for line in lines if line.name == "measured"][-1]
    assert len(force.y) < 6_100
    assert np.nanmax(force.y) == pytest.approx(run.dataframe()["damper_force_x"].max() / 1e3)
    assert force.x[np.nanargmax(force.y)] == pytest.approx(7.007, abs=0.005)


@pytest.mark.parametrize("share", [0, 0.004])
def test_a_run_that_hardly_began_has_a_report(run, tmp_path, share):
    report = build_report(cut_short(run, tmp_path / "run", share))
    assert any("Incomplete" in label for label in report.labels)
    assert {"Verdict", "Provenance"} <= {s.title for s in report.sections}


def test_a_bad_name_is_refused(run, tmp_path):
    with pytest.raises(InputError, match=r"must end in \.html"):
        write_report(run, tmp_path / "report.pdf")


def test_it_opens_with_the_verdict_the_outcome_the_result_the_date_and_the_operator(tmp_path):
    about = {"kind": "earthquake", "title": "Still", "operator": "<b>Aiko</b>"}
    run = shake(tmp_path / "run", drive=0 * sweep(seconds=3), about=about)
    report = build_report(run)
    top = render_html(report).partition("<h1>")[2].partition("<section>")[0]
    assert (report.verdict, report.passed) == ("inconclusive", False)
    for text in (
        "Validation INCONCLUSIVE",
        "no test ended",
        "x: peak displacement",
        "&lt;b&gt;Aiko",
    ):
        assert text in top
    assert run.manifest["created"][:10] in top
