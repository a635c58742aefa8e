"""Published records, which live beside the checkout and never in it."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")
EL_CENTRO = (
    DATA / "at2" / "RSN6_IMPVALL.I_I-ELC180-hor1.AT2",
    DATA / "at2" / "RSN6_IMPVALL.I_I-ELC270-hor2.AT2",
)
