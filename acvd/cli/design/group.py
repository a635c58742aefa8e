"""``acvd design``: a subcommand for each method, its options read from the method's function."""

from typing import Any

from acvd.cli.command import App, Group


class _Methods(Group):
    """Loads the methods, and SciPy with them, only once this group is used."""

    def list_commands(self, ctx: Any) -> list[str]:
        from acvd.design.catalogue import METHODS

        return list(METHODS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        from acvd.cli.design.method import build_command
        from acvd.design.catalogue import METHODS

        return build_command(METHODS[cmd_name]) if cmd_name in METHODS else None


app = App(cls=_Methods, no_args_is_help=True)


@app.callback()
def design() -> None:
    """Design a damper. Values take units, such as 743.8t; bare numbers are SI."""
