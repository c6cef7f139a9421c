"""The command behind scripts/calibrate."""

import sys
from pathlib import Path

import click

from tbprev.calibration.page import as_markdown, replace_tables
from tbprev.calibration.scores import score
from tbprev.calibration.study import Study, code_digest
from tbprev.errors import InputError
from tbprev.simulation.scenario import all_scenarios, load_scenario


@click.command(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.argument("names", nargs=-1, metavar="[SCENARIO]...")
@click.option("--draws", type=click.IntRange(1), default=200, help="For each scenario.")
@click.option("--first-seed", type=click.IntRange(0), default=1000)
@click.option("--cores", type=click.IntRange(1), default=1)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where draws are saved.  [default: results/calibration/ and a digest of the code]",
)
@click.option(
    "--update",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Put the tables in this page, instead of printing them.",
)
def calibrate(
    names: tuple[str, ...],
    draws: int,
    first_seed: int,
    cores: int,
    out: Path | None,
    update: Path | None,
) -> None:
    """Try every method on synthetic countries whose truth is known.

    With no SCENARIO, all are run. Repeat the command to resume a study that was stopped.
    """
    try:
        chosen = names or [name for name in all_scenarios() if name != "demo"]
        scenarios = {name: load_scenario(name) for name in chosen}
        seeds = range(first_seed, first_seed + draws)
        study = Study(out or Path("results", "calibration", code_digest()), scenarios, seeds)
        left = len(study.missing())
        with click.progressbar(length=left, label="Drawing", show_pos=True, file=sys.stderr) as bar:
            for _ in study.run(cores):
                bar.update(1)
        tables = as_markdown(score(study.results()), scenarios, seeds)
        if update:
            replace_tables(update, tables)
        else:
            click.echo(tables)
    except InputError as error:
        raise click.UsageError(" ".join(error.problems)) from None


if __name__ == "__main__":
    calibrate(prog_name="scripts/calibrate")
