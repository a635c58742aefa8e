"""The baseline of the dashboard's benchmark: one of its strips as Streamlit's own chart."""

import time

import numpy as np
import pandas as pd
import streamlit as st


@st.fragment(run_every=0.2)
def strip() -> None:
    ago = 0.02 * np.arange(-1500, 0)
    clock = time.monotonic() + ago
    st.line_chart(pd.DataFrame({"mass": np.sin(3 * clock), "table": np.cos(2 * clock)}, ago))


if __name__ == "__main__":
    strip()
