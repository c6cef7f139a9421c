"""`tbprev check`: what tbprev understands of the files."""

import json
from pathlib import Path

import click

from tbprev.cli.options import config_option, json_option, preset_option
from tbprev.errors import InputError


@click.command("check")
@click.argument("files", nargs=-1, type=click.Path(path_type=Path), metavar="FILE...")
@config_option
@preset_option
@json_option
def command(
    files: tuple[Path, ...], config: Path | None, preset: str | None, as_json: bool
) -> None:
    """Read and validate extracts, and print what was understood.

    Nothing is kept on disk. A FILE may be a folder; with none, the config's `inputs` are read.
    The counts are exact, so the output is not fit to publish.
    """
    from tbprev.cohort import checking, readout
    from tbprev.config.load import load_config

    settings = load_config(config, preset)
    if not (inputs := files or settings.inputs):
        raise InputError("There is no file to check. Name one, as in `tbprev check register.csv`.")
    cohort_summary, extracts = checking.check_files(inputs, settings)
    attention = readout.needing_attention(cohort_summary, extracts)
    if settings.map:
        from tbprev.areas.estimator import map_matches
        from tbprev.areas.readout import describe_matches

        matches = map_matches(next(iter(cohort_summary.counts.values())), settings.map)
        click.echo(describe_matches(matches), err=as_json)
    if as_json:
        click.echo(json.dumps(cohort_summary.summary, indent=2))
        if attention:
            click.echo(attention, err=True)
    else:
        click.echo(readout.understood(cohort_summary, extracts, settings))
        click.echo(f"\n{attention or 'Nothing needs attention.'}")
