"""The `hiq` command. Each subcommand is the `run` function of the module with its name."""

import os
import sys
from importlib import import_module

import typer

from hiq_torch.cli.terminal import printable
from hiq_torch.errors import HiqError

__all__ = ["main"]

_COMMANDS = (
    "encode",
    "capacity",
    "decode",
    "simulate",
    "sheet",
    "collect",
    "calibrate",
    "train",
    "evaluate",
    "export",
    "stress",
)


def _build_app(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(help="Write, read, simulate and stress-test HiQ color codes.")(lambda: None)
    # Importing only the command that was asked for keeps a cold `hiq decode` quick.
    for name in [name for name in _COMMANDS if name in arguments[:1]] or _COMMANDS:
        app.command(name)(import_module(f"hiq_torch.cli.{name}").run)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit with its status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        _build_app(arguments)(arguments, prog_name="hiq")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except (HiqError, OSError) as error:
        print(f"hiq: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
