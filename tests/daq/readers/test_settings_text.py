"""Rig files as editors save them."""

import pytest

from acvd.rig.load import load_rig
from acvd.rig.template import render_rig
from daq.errors import InputWarning
from daq.readers.decoding import read_text


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: f"# 振動台の設定\n{text}".encode("cp932", "replace"),
        lambda text: f"# Prüfstand\n{text}".encode("cp1252", "replace"),
        lambda text: text.replace(" = ", "\u00a0=\u3000").encode(),
    ],
)
def test_a_rig_file_is_the_same_however_it_is_saved(tmp_path, save):
    (tmp_path / "rig.toml").write_bytes(save(render_rig()))
    found = load_rig(tmp_path / "rig.toml")
    assert found.model_dump(exclude={"text"}) == load_rig().model_dump(exclude={"text"})


def test_a_doubtful_code_page_is_reported(tmp_path):
    (tmp_path / "rig.toml").write_bytes('name = "Вибростенд лаборатории"'.encode("cp1251"))
    with pytest.warns(InputWarning, match="save it as UTF-8"):
        read_text(tmp_path / "rig.toml")
