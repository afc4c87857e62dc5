"""The `depm` command."""

import sys
from importlib import import_module
from importlib.metadata import version
from pkgutil import iter_modules
from typing import Annotated

import typer

from depm_cli import commands

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"depm {version('depm')}")
        raise typer.Exit


@app.callback()
def _depm(
    _: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Spawning biomass from fish-egg surveys."""


for module in iter_modules(commands.__path__):
    app.command(module.name.replace("_", "-"))(import_module(f"{commands.__name__}.{module.name}").command)


def main() -> None:
    try:
        app(prog_name="depm")
    except Exception as error:
        from depm_engine.errors import DepmError  # not at the top, where `depm --help` would wait for numpy

        if not isinstance(error, DepmError):
            raise
        sys.exit(f"depm: {error}")
