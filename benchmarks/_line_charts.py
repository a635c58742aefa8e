"""The baseline of the dashboard's benchmark: its six strips as Streamlit's own charts."""

import time

import numpy as np
import pandas as pd
import streamlit as st


@st.fragment(run_every=0.2)
def strips() -> None:
    clock = time.monotonic() + 0.02 * np.arange(-1500, 0)
    for row in range(6):
        frame = pd.DataFrame(
            {"a": np.sin(3 * clock + row), "b": np.cos(2 * clock)}, clock - clock[-1]
        )
        st.line_chart(frame, height=100)


if __name__ == "__main__":
    strips()
