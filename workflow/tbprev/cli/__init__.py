"""The command line. Each command is the `command` of the module with its name."""

import importlib
import sys

import click

from tbprev.errors import InputError, RunError

COMMANDS = ["run", "check", "init", "simulate", "sectors", "survey", "impact"]


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        return importlib.import_module(f"tbprev.cli.{name}").command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tbprev")
def tbprev() -> None:
    """The share of all TB patients with drug resistance, when only some were tested.

    Start with `tbprev run`, which runs a synthetic demo. For your own file: `tbprev init`,
    then `tbprev check`, then `tbprev run`.
    """


def main() -> None:
    try:
        tbprev(prog_name="tbprev")
    except InputError as error:
        for problem in error.problems:
            click.echo(f"Error: {problem}", err=True)
        sys.exit(2)
    except (RunError, OSError) as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(1)
