"""Published records, which live beside the checkout and never in it."""

from pathlib import Path

from tests.support.needs import folder, needs

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"

needs_data = needs(folder, DATA)
EL_CENTRO = (
    DATA / "at2" / "RSN6_IMPVALL.I_I-ELC180-hor1.AT2",
    DATA / "at2" / "RSN6_IMPVALL.I_I-ELC270-hor2.AT2",
)
