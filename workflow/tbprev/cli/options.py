"""Options that several commands share."""

from pathlib import Path

import click

config_option = click.option(
    "--config", type=click.Path(path_type=Path), metavar="YAML", help="Your settings."
)
preset_option = click.option(
    "--preset", metavar="NAME", help="Ready-made settings: sinan, who or whonet."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
