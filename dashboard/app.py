"""The Streamlit script, which runs afresh whenever a page's input changes."""

import importlib
from collections.abc import Callable
from pathlib import Path

import streamlit as st

# Each is imported when it is first opened, so that Live appears quickly.
_PAGES = {
    "Live": ("monitoring", "dashboard.views.live"),
    "Experiment": ("science", "dashboard.views.experiment.page"),
    "Runs": ("folder_open", "dashboard.views.runs.page"),
    "Rig": ("sensors", "dashboard.views.rig"),
    "Design": ("architecture", "dashboard.design.page"),
}


def _page(module: str) -> Callable[[], None]:
    def render() -> None:
        from dashboard.views.text import errors_shown

        with errors_shown():
            importlib.import_module(module).render()

    return render


def main() -> None:
    from dashboard.views.session import read_from_browser

    icon = Path(__file__).parent / "static" / "icon.svg"
    st.set_page_config(page_title="acvd", page_icon=str(icon), layout="wide")
    pages = [
        st.Page(_page(module), title=title, icon=f":material/{symbol}:", url_path=title.lower())
        for title, (symbol, module) in _PAGES.items()
    ]
    page = st.navigation(pages, position="top")
    read_from_browser(page.url_path)
    page.run()


if __name__ == "__main__":  # a spawned worker imports this file too
    main()
