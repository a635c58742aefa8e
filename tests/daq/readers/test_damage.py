"""Whatever is done to a file, it gives a motion or our own error."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq.errors import InputError, InputWarning
from sim.motions.load import load_motion
from tests.support.motions import FIXTURES, TIME, decaying_sine, tdms_bytes, xlsx_bytes

FILES = {path.name: path.read_bytes() for path in sorted(FIXTURES.iterdir())}
FILES["tdms"] = tdms_bytes([("Rig", "x", decaying_sine(), {"wf_increment": 0.01})])
FILES["xlsx"] = xlsx_bytes(Data=[["t [s]", "x [g]"], *zip(TIME, decaying_sine(), strict=True)])
TOKENS = [b"", b"\n", b",", b";", b"\t", b" ", b'"', b"-", b".", b"0", b"\0", b"\xff" * 4, b"#"]
TOKENS += [b"nan", b"inf", b"1e308", b"-1e308", b"1e-320", b"9" * 30, b"12:00:00", b"\n\n1 2\n"]

edits = st.tuples(
    st.integers(0, 400) | st.integers(0, 7000),
    st.sampled_from([0, 1, 3, 12, 80, 1000, 10_000]),
    st.sampled_from(TOKENS) | st.binary(max_size=6),
)


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=50)
@given(damage=st.lists(edits, min_size=1, max_size=4))
def test_damage_gives_only_our_own_error(tmp_path_factory, name, damage):
    content = FILES[name]
    for place, length, insert in damage:
        place %= len(content) + 1
        content = content[:place] + insert + content[place + length :]
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content)
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            motion = load_motion(path, unit="g", dt=0.01, channel="1")
    except InputError as error:
        assert path.name in str(error)
    else:
        assert np.isfinite(motion.accel).all()
