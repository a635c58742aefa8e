"""``acvd motion``"""

from pathlib import Path
from typing import Any

from acvd.cli.command import App, Group
from acvd.cli.motion.generate import design, noise
from acvd.cli.motion.prepare import prepare
from acvd.cli.motion.roof import roof
from acvd.cli.motion.spectrum import spectrum


class _PrepareByDefault(Group):
    """``acvd motion FILE`` is short for ``acvd motion prepare FILE``."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] not in self.commands and (not args[0].isalpha() or Path(args[0]).exists()):
            args = ["prepare", *args]
        return super().resolve_command(ctx, args)


app = App(
    cls=_PrepareByDefault,
    no_args_is_help=True,
    help="Make, scale and export drive signals.",
)
app.command()(prepare)
app.command()(spectrum)
app.command()(design)
app.command()(noise)
app.command()(roof)
