"""A method's inputs as widgets."""

from itertools import groupby
from typing import Any

import streamlit as st

from acvd.design.catalogue import Method
from acvd.design.forms.inputs import Field


def _widget(field: Field, key: str) -> Any:
    about = field.about
    if field.kind is bool:
        return st.checkbox(about.label, key=key, help=about.help)
    if field.choices:
        return st.selectbox(about.label, field.choices, key=key, help=about.help)
    unit = f" A bare number is in `{about.unit}`; any unit will do." if about.unit else ""
    return st.text_input(
        about.label,
        key=key,
        help=about.help + unit,
        placeholder=field.default_text or ("required" if field.required else "optional"),
        autocomplete="off",
    )


def _initial(field: Field) -> Any:
    return field.default if field.kind is bool or field.choices else field.about.example


def _restore(method: Method) -> None:
    for field in method.fields:
        st.session_state[f"design.{method.name}.{field.name}"] = _initial(field)


def show_form(method: Method) -> dict[str, Any]:
    """What the user has typed. It starts as the worked example, and outlives a change of page."""
    # Streamlit forgets a widget's value as soon as the widget is off the screen.
    typed: dict[str, Any] = st.session_state.setdefault(f"design.{method.name}", {})
    for group, members in groupby(method.fields, lambda field: field.about.group):
        with st.expander(group) if group else st.container():
            for i, field in enumerate(members):
                if i % 2 == 0:
                    columns = st.columns(2, vertical_alignment="bottom")
                key = f"design.{method.name}.{field.name}"
                st.session_state.setdefault(key, typed.get(field.name, _initial(field)))
                with columns[i % 2]:
                    typed[field.name] = _widget(field, key)
    st.button("Restore the example", on_click=_restore, args=(method,))
    return typed
