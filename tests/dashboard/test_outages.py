"""The broker, the service and the dashboard each die, and the page says so and then heals."""

import contextlib
import re
import time

import pytest
from playwright.sync_api import expect

from tests.dashboard.lab import (
    SECRET,
    Lab,
    button,
    chromium,
    feed_is,
    log_in,
    login_url,
    open_page,
    press,
    toast,
    visiting,
)
from tests.support.ni import changed, until
from tests.support.service import Watcher, mosquitto, quick_rig, write_sine


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def lab(tmp_path):
    with Lab(tmp_path, quick_rig({"broker.embedded": False})) as lab:
        lab.broker = lab.enter_context(mosquitto(lab.rig.broker.port))
        yield lab


def warns(page, cause):
    warning = page.locator(".bar .warning")
    expect(warning).to_contain_text("NO LIVE DATA")
    expect(warning).to_contain_text(cause)
    expect(warning).to_be_visible()
    expect(page.locator("acvd-live .notice")).to_be_visible()


@contextlib.contextmanager
def frozen(processes):
    try:
        for process in processes:
            process.suspend()
        yield
    finally:
        for process in processes:
            process.resume()


def test_each_outage_is_shown_and_heals(lab, browser):
    dashboard = lab.dashboard().wait_until_started()
    with visiting(browser, login_url(dashboard)) as page:
        state = page.locator(".axis[data-axis=x] .state")
        warns(page, "no service has been heard")
        service = lab.serve()
        expect(state).to_contain_text("Standby")
        feed_is(page, "live")

        lab.broker.kill()
        warns(page, "no connection to the broker")
        press(page, "STOP", "Stop confirmed")  # straight to the service, which is on this PC
        lab.enter_context(mosquitto(lab.rig.broker.port))
        feed_is(page, "live")
        expect(state).to_contain_text("Fail-safe")

        with frozen(dashboard.family()):
            warns(page, "the dashboard's server is not answering")
        feed_is(page, "live")

        page.get_by_label("Axes to command").select_option("y")
        page.get_by_label("Note").fill("half typed")
        service.kill()
        warns(page, "the service has stopped")
        dashboard.kill()
        warns(page, "the dashboard's server is not answering")
        press(page, "STOP", "STOP NOT CONFIRMED")
        expect(page.locator(".toast.alarm")).to_contain_text("no answer")
        lab.serve()
        lab.dashboard()
        feed_is(page, "live")
        # The page has gone on repeating it, and its login has outlasted the dashboard's restart.
        expect(state).to_contain_text("Fail-safe")
        expect(page.locator(".toast.alarm")).to_have_count(0)
        expect(page.get_by_label("Axes to command")).to_have_value("y")
        expect(page.get_by_label("Note")).to_have_value("half typed")
        page.reload()
        press(page, "Reset", "starting up")
        expect(state).to_contain_text("Standby")


def test_a_stop_outlasts_an_outage_and_its_tab_and_a_logout_outlasts_a_restart(
    lab, browser, monkeypatch
):
    monkeypatch.setenv("ACVD_SECRET", SECRET)
    elsewhere = {"ACVD_HOME": str(lab.folder / "elsewhere")}  # so that only the broker serves
    service, dashboard = lab.serve(), lab.dashboard(**elsewhere).wait_until_started()
    with visiting(browser, login_url(dashboard)) as page:
        expect(page.locator(".axis[data-axis=x] .state")).to_contain_text("Standby")
        token = page.evaluate("JSON.parse(localStorage['acvd.login']).token")
        lab.broker.kill()
        warns(page, "no connection to the broker")
        press(page, "STOP", "being repeated")
        pressed = time.monotonic()
    with visiting(browser, lab.url) as page:  # a viewer's, opened later
        alarm = page.locator(".toast.alarm")
        expect(alarm).to_contain_text("STOP NOT CONFIRMED: no connection to the broker")
        with frozen(service.family()[:1]):
            lab.enter_context(mosquitto(lab.rig.broker.port))
            expect(alarm).to_contain_text("the service did not answer")
            until(lambda: time.monotonic() > pressed + 7, "longer than any other command waits")
            confirmed = toast(page, "Stop confirmed")
        page.wait_for_function("found => found.seen", arg=confirmed)
        expect(page.locator(".axis[data-axis=x] .state")).to_contain_text("Fail-safe")
        assert "stop" in service.output() and not alarm.count()

        def post(path):
            return page.request.post(lab.url + path, data={"token": token}).json()

        assert post("acvd/login")["token"] == token
        post("acvd/logout")
        dashboard.kill()
        lab.dashboard(**elsewhere).wait_until_started()
        assert "has ended" in post("acvd/login")["message"]


def test_another_pc_chooses_between_rigs_with_no_secret_or_data_folder(lab, browser, monkeypatch):
    monkeypatch.setenv("ACVD_SECRET", SECRET)
    tower = changed(lab.rig, {"name": "tower", "simulation.building": {"name": "tower30"}})
    elsewhere = {"ACVD_HOME": str(lab.folder / "elsewhere"), "ACVD_SECRET": ""}
    programs = [
        lab.serve(),
        lab.serve(tower),
        lab.dashboard("--data", lab.folder / "unshared", **elsewhere),
    ]
    for program in programs:
        program.wait_until_started()
    assert "As operator" not in programs[-1].output()
    with visiting(browser, lab.url) as page, Watcher(lab.rig) as first, Watcher(tower) as second:
        feed_is(page, "live")
        log_in(page, "ann", "not-the-secret")
        expect(page.get_by_text("That is not the secret")).to_be_visible()
        log_in(page, "ann", SECRET)
        expect(button(page, "ann · operator")).to_be_visible()
        assert not page.locator(".building").count()

        page.get_by_role("combobox", name="Rig").select_option("tower")
        write_sine(lab.data / "motions" / "ground.csv", 60, amplitude=0.03, frequency=0.8)
        second.wait_for(lambda state: state["permit"])
        second.do("start", motions=["ground.csv"], speed=5, accept_warnings=True)
        expect(page.locator(".building[data-axis=x]")).to_contain_text("% less")
        press(page, "STOP", "Stop confirmed")
        assert second.next("state")["needs_reset"] and not first.next("state")["needs_reset"]
        page.reload()
        expect(page.get_by_role("combobox", name="Rig")).to_have_value("tower")

        open_page(page, "Rig")
        expect(page.get_by_role("cell", name="bare_roof_disp_x")).to_be_visible()
        for title, lost in (("Runs", "no run can be opened"), ("Experiment", "no motion can be")):
            open_page(page, title)
            expect(page.get_by_text(lost)).to_be_visible()

        def scale_on(rig):
            page.get_by_role("combobox", name="Rig").select_option(rig)
            expect(page.locator("acvd-launcher")).to_have_attribute("data-json", re.compile(rig))
            return page.get_by_label("Scale", exact=True)

        scale_on("tower").fill("7")
        page.keyboard.press("Enter")
        expect(scale_on("specimen")).to_have_value("1")
        expect(scale_on("tower")).to_have_value("7")
