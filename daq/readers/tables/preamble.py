"""What the lines above the data say: step, unit and count."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from daq.readers.labels import known_unit, si_equivalent

NUMBER = r"(?:\d{1,12}(?:[.,]\d{1,20}|\.)?|\.\d{1,20})(?:[eEdD][-+]?\d{1,2})?"
_FILL = r"(?:[\s=:,;\"']|\bof\b|\bis\b|\bare\b|\bin\b){0,40}"
# A unit may come before the number, in brackets, or after it.
_VALUE = rf"\s?(?:[\[(](\w{{1,9}})[\])])?{_FILL}({NUMBER})(?![\d:/])[\s,;\"\[(]{{0,9}}([^\W\d]*)"
_STEP = re.compile(
    r"(?:\bdt|\bdelta[ _-]?[tx]|δt|\btime[ _]?(?:step|increment|interval)|\bspacing|"
    r"\bsampl(?:e|ing)[ _]?(?:interval|period)|^\W*(?:step|interval)|\bintervals(?= of)|"
    rf"時間刻み|時間間隔|サンプリング(?:間隔|周期))(?:_([mu]?s))?{_VALUE}",
    re.I | re.M,
)
_RATE = re.compile(
    r"(?:\b(?:sampl(?:e|ing)|scan)[ _]?(?:rate|freq(?:uency)?\.?)|\bfs|^\W*rate|サンプリング周波数)"
    rf"(?:_(k?hz))?{_VALUE}",
    re.I | re.M,
)
_PER_SECOND = re.compile(
    rf"({NUMBER}) ?(?:samples ?(?:per |/)s|sps\b)|sampled at ({NUMBER}) ?hz", re.I
)
_COUNT = re.compile(
    r"(?:\bnpts|\bndata|\b(?:number|no\.?) of (?:data ?)?(?:points|samples)|^\W*samples|データ数)"
    rf"{_FILL}(\d{{1,12}})\b|(?<![\d.,])(\d{{2,12}}) (?:data )?points\b(?! (?:across|per|a |in ))",
    re.I | re.M,
)
_WORD = r"([^\s,;\"\])(]+)"
_UNITS = (
    re.compile(rf"(?:(?:\b|amplitude|data)units?\b|単位){_FILL}[\[(]?{_WORD}", re.I),
    re.compile(rf"\bacc\w{{0,12}}[^\n,;\t]{{0,30}}?(?:\bin |[\[(]){_WORD}", re.I),
)
_TIME_UNIT = re.compile(rf"\btime(?:[ _]?units?\b|(?: is)? in\b){_FILL}[\[(]?{_WORD}", re.I)
_FACTOR = re.compile(
    rf"\b(?:scal(?:e|ing)|calibration|conversion)[ _]?factor{_FILL}({NUMBER})", re.I
)
_NOT_SECONDS = re.compile(r"days?|hours?|hrs?|samples?|ticks?|cycles?|counts?|k?hz", re.I)


@dataclass(frozen=True)
class Facts:
    dt: float | None
    unit: str | None
    count: int | None
    time_unit: str | None = None
    notes: tuple[str, ...] = ()


def to_float(text: str) -> float:
    """A match of ``NUMBER``."""
    return float(text.replace(",", ".").lower().replace("d", "e"))


def facts_in(lines: Sequence[str]) -> Facts:
    text = unicodedata.normalize("NFKC", "\n".join(line[:500] for line in lines[-2000:]))
    text = re.sub(r"(?<=[ =:]\d) (?=\d{3} ?hz)|(?<=[ =:]\d\d) (?=\d{3} ?hz)", "", text, flags=re.I)
    count = _COUNT.search(text)
    units = {known_unit(word.rstrip(".")) for form in _UNITS for word in form.findall(text)}
    units = {unit for unit in units if unit not in (None, "s", "ms", "Hz", "-", "in")}
    if len({si_equivalent(unit or "") for unit in units}) > 1:
        units = set()  # which is meant is not for us to guess
    unit = min(units, key=str, default=None)
    clock = _TIME_UNIT.search(text)
    time_unit = known_unit(clock[1].rstrip(".")) if clock else None
    factor = _FACTOR.search(text)
    return Facts(
        _step(text),
        unit,
        int(count[1] or count[2]) if count else None,
        time_unit if time_unit in ("s", "ms", "us") else None,
        (f"the header's factor of {factor[1]} is not applied: `scale` does that",)
        if factor and to_float(factor[1]) != 1
        else (),
    )


def _step(text: str) -> float | None:
    for match in _STEP.finditer(text):
        unit = known_unit(match[1] or match[2] or match[4])
        size, base = si_equivalent(unit or "s") or (0, "")
        # A bare "interval: 10" is in milliseconds as often as in seconds.
        if not unit and (to_float(match[3]) >= 1 or _NOT_SECONDS.fullmatch(match[4])):
            continue
        if base == "s" and to_float(match[3]):
            return to_float(match[3]) * size
    for match in _RATE.finditer(text):
        unit = (match[1] or match[2] or match[4]).lower()
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[3]):
            continue  # 1,000 is a thousand in one country and one in the next
        if known_unit(unit) in ("s", "ms", "us"):  # loggers that call their step a rate
            return to_float(match[3]) * (si_equivalent(known_unit(unit) or "") or (1,))[0] or None
        if rate := to_float(match[3]) * (1000 if unit in ("khz", "ks") else 1):
            return 1 / rate
    if (found := _PER_SECOND.search(text)) and (rate := to_float(found[1] or found[2])):
        return 1 / rate
    return None
