"""`tbprev init`: a commented config, drafted from a file."""

from pathlib import Path

import click

from tbprev.cli.options import config_option


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@config_option
def command(file: Path, config: Path | None) -> None:
    """Print a config drafted from FILE's columns and values.

    Save it with `tbprev init FILE > config.yaml`, and fill in the lines marked TO DO. With
    --config, your settings so far are kept and added to.
    """
    from tbprev.config.load import load_config
    from tbprev.config.yaml_text import read_yaml
    from tbprev.errors import InputError
    from tbprev.ingest.draft.survey import survey_file
    from tbprev.ingest.draft.text import draft_config
    from tbprev.ingest.files import about_file, find_files

    load_config(config)  # so that its faults are told under its own name
    given = read_yaml(config) if config else {}
    path = find_files([file])[0]
    try:
        survey = survey_file(path, given)
    except InputError as error:
        raise about_file(path.name, error) from None
    # As bytes: a config is UTF-8, whatever the terminal's encoding.
    click.echo(draft_config(survey, str(file), given).encode(errors="replace"))
