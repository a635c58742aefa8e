"""The design methods, as the command line and the dashboard see them."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from acvd.design.forms.inputs import Field, check, fields_of
from acvd.design.methods.acvd import design_acvd
from acvd.design.methods.eccentric import design_eccentric
from acvd.design.methods.footbridge import design_footbridge
from acvd.design.methods.tmd import design_tmd
from acvd.design.methods.two_period import design_two_period
from acvd.design.methods.wind import design_wind
from daq.errors import InputError


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    function: Callable[..., Any]
    source: str
    files: tuple[Literal["rig", "damper"], ...] = ()  # that its result can be written as

    @property
    def summary(self) -> str:
        return inspect.getdoc(inspect.unwrap(self.function)) or ""

    @property
    def fields(self) -> tuple[Field, ...]:
        return fields_of(self.function)

    @property
    def example(self) -> dict[str, str]:
        return {field.name: field.about.example for field in self.fields if field.about.example}

    def compute(self, typed: Mapping[str, Any]) -> Any:
        """The result for what a user typed; a blank is left out. Warnings stay in the result."""
        values = {}
        for field in self.fields:
            text = typed.get(field.name)
            if field.kind is bool:
                values[field.name] = bool(text)
            elif text is not None and text.strip():
                values[field.name] = field.parse(text)
        if missing := [f"`{f.name}`" for f in self.fields if f.required and f.name not in values]:
            raise InputError(f"a value is needed for {', '.join(missing)}")
        check(self.fields, values)
        return inspect.unwrap(self.function)(**values)

    def command_line(self, typed: Mapping[str, Any]) -> str:
        """The command for inputs that ``compute`` accepts, quoted for any usual shell."""
        words = ["acvd design", self.name]
        for field in self.fields:
            text = typed.get(field.name)
            if field.kind is bool:
                words += [field.option] if text else []
            elif text and text.strip() and text != field.default:
                value = field.parse(text)
                text = re.sub(r"(?<=[\d.]) (?=[A-Za-z])", "", text.strip(), count=1)
                if field.kind is list:
                    text = '"' + ",".join(f"{number:.10g}" for number in value) + '"'
                elif not re.fullmatch(r"[\w./+-]+", text, re.ASCII):
                    text = f'"{text}"' if re.fullmatch(r"[\w./+*^ -]+", text) else f"{value:.10g}"
                words += [field.option, text]
        return " ".join(words)


_NAKAI = "Nakai (2022)"
METHODS = {
    method.name: method
    for method in (
        Method("acvd", "ACVD", design_acvd, f"{_NAKAI}, chapter 3", ("rig", "damper")),
        Method("tmd", "Passive TMD", design_tmd, f"{_NAKAI}, chapter 2", ("damper",)),
        Method("two-period", "Two periods", design_two_period, f"{_NAKAI}, appendix 5"),
        Method("wind", "Wind", design_wind, "Koba, Nitta and Hosomi"),
        Method("eccentric", "Eccentric", design_eccentric, "Takanishi and Sonoda"),
        Method("footbridge", "Footbridge", design_footbridge, "Yoneda"),
    )
}
