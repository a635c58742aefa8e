"""The Design page, run by Streamlit with no rig and no broker."""

import json

import pytest
from streamlit.testing.v1 import AppTest

from acvd.design.catalogue import METHODS


@pytest.fixture
def page():
    script = "from dashboard.design.page import render\nrender()"
    return AppTest.from_string(script, default_timeout=120).run()


def shown(page):
    assert not page.exception
    return "".join(element.proto.body for element in page.get("html"))


def choose(page, name):
    page.session_state["design.choice"] = name
    return page.run()


def test_every_method_shows_its_example(page):
    for name, method in METHODS.items():
        assert f"<caption>{method.title}</caption>" in shown(choose(page, name))
        assert json.loads(page.get("plotly_chart")[0].proto.spec)["data"]
        assert page.code[0].value.startswith(f"acvd design {name} --")


def test_more_charts_on_request(page):
    assert len(page.get("plotly_chart")) == 2
    assert len(page.toggle[0].set_value(True).run().get("plotly_chart")) == 4


def test_edits_change_the_design_and_outlive_a_change_of_method(page):
    page.text_input("design.acvd.mass").set_value("407.9 t")
    page.text_input("design.acvd.period_range").set_value("")
    page.text_input("design.acvd.stiffness_ratio").set_value("0.5").run()
    assert "<td>Lower stiffness</td><td>2450</td>" in shown(page)
    assert "<td>2450</td>" in shown(choose(choose(page, "tmd"), "acvd"))
    assert "<td>743.8</td>" in shown(page.button[0].click().run())


def test_errors_name_the_field_and_keep_text_as_text(page):
    page.text_input("design.acvd.mass").set_value("1 <img src=x>").run()
    assert "“Damper mass”" in shown(page)
    assert "&lt;img src=x&gt;" in shown(page)
    assert not page.get("plotly_chart")
