"""`tbprev init`: a commented config, drafted from the files."""

from pathlib import Path

import click

from tbprev.cli.options import config_option


@click.command()
@click.argument("file", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE...")
@config_option
def command(file: tuple[Path, ...], config: Path | None) -> None:
    """Print a config drafted from the files' columns and values.

    Save it with `tbprev init FILE... > tb.yaml`, and fill in the lines marked TO DO. A FILE
    may be a folder. With --config, your settings so far are kept and added to.
    """
    from tbprev.config.load import load_config
    from tbprev.config.yaml_text import read_yaml
    from tbprev.errors import InputError
    from tbprev.ingest.draft.profile import profile_file
    from tbprev.ingest.draft.text import draft_config
    from tbprev.ingest.files import about_file, find_files

    load_config(config)  # so that its faults are told under its own name
    given = read_yaml(config) if config else {}
    profiles, problems = [], list[str]()
    for path in find_files(file):
        try:
            profiles.append(profile_file(path, given))
        except InputError as error:
            problems += about_file(path.name, error).problems
    if problems:
        raise InputError(*problems)
    # As bytes: a config is UTF-8, whatever the terminal's encoding.
    click.echo(draft_config(profiles, list(map(str, file)), given).encode(errors="replace"))
