"""Options that several commands share."""

from pathlib import Path

import click

from tbprev.bundled import preset_names

config_option = click.option(
    "--config", type=click.Path(path_type=Path), metavar="YAML", help="Your settings."
)
_presets = ", ".join(preset_names())
preset_option = click.option("--preset", metavar="NAME", help=f"Ready-made settings: {_presets}.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
