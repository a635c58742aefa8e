"""Who is looking at a page, and at which rig."""

import streamlit as st

from acvd.rig.model import Rig
from dashboard.gateway.context import current
from dashboard.gateway.logins import Operator
from dashboard.gateway.rig_view import RigView
from dashboard.views.elements import element

_KEY = "session"


def read_from_browser(page: str) -> None:
    """The browser says what its bar shows; the token is checked whenever it is used."""
    value = element("bridge", {"page": page})
    st.session_state[_KEY] = value if isinstance(value, dict) else {}


def operator() -> Operator | None:
    return current().logins.operator(st.session_state[_KEY].get("token"))


def writer(action: str) -> Operator | None:
    """The operator, if they may write to the data folder. Otherwise the page says why not."""
    found = operator()
    if found is None:
        st.caption(f"Log in to {action}.")
    elif not found.may_write:
        st.caption(f"To {action}, the dashboard's PC needs the same secret as the rig's service.")
    return found if found and found.may_write else None


def rig_name() -> str:
    return current().hub.choose(st.session_state[_KEY].get("rig"))


def rig_view() -> RigView:
    return current().hub.rigs.get(rig_name()) or RigView()


def described_rig() -> Rig | None:
    """The rig as its service runs it. If that is unknown, the page says so."""
    if (rig := rig_view().rig) is None:
        st.info("Waiting for the rig's service. Start one with `acvd serve`.")
    return rig
