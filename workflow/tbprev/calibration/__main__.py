"""The command behind scripts/calibrate."""

import sys
from pathlib import Path

import click

from tbprev import markdown
from tbprev.calibration.backtest import FILE
from tbprev.calibration.draws import POPULATION
from tbprev.calibration.faults import FAULTS
from tbprev.calibration.page import as_markdown
from tbprev.calibration.scores import score
from tbprev.calibration.study import Study
from tbprev.errors import InputError
from tbprev.estimators.registry import REGISTRY
from tbprev.pipeline.code import digest_of_modules
from tbprev.simulation.scenario import SCENARIOS, all_scenarios, load_scenario

BEHIND_A_DRAW = ["tbprev.calibration.draws", *(method.module for method in REGISTRY.values())]


@click.command(context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.argument("names", nargs=-1, metavar="[SCENARIO]...")
@click.option("--programmes", type=click.IntRange(1), default=200, help="Drawn at random.")
@click.option("--draws", type=click.IntRange(1), default=10, help="For each scenario.")
@click.option("--first-seed", type=click.IntRange(0), default=2000)
@click.option("--cores", type=click.IntRange(1), default=1)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default=Path("results", "calibration"),
    help="Where draws are saved, under a digest of the code.",
)
@click.option("--update", type=FILE, help="Put the tables in this page, instead of printing them.")
def calibrate(
    names: tuple[str, ...],
    programmes: int,
    draws: int,
    first_seed: int,
    cores: int,
    out: Path,
    update: Path | None,
) -> None:
    """Try every method on synthetic countries whose truth is known.

    The SCENARIO `programmes` is a population drawn at random. Each fault in the records, such as
    `some_missing`, is tried on a fifth as many. With none named, all are run. Repeat
    the command to resume a study that was stopped.
    """
    try:
        chosen = names or [POPULATION, *FAULTS, *(n for n in all_scenarios() if n != "demo")]
        sizes = {POPULATION: programmes} | dict.fromkeys(FAULTS, max(programmes // 5, 1))
        for name in set(chosen) - set(sizes):
            load_scenario(name)
        seeds = {name: range(first_seed, first_seed + sizes.get(name, draws)) for name in chosen}
        study = Study(out / digest_of_modules(BEHIND_A_DRAW, SCENARIOS)[:12], seeds)
        left = len(study.missing())
        with click.progressbar(length=left, label="Drawing", show_pos=True, file=sys.stderr) as bar:
            for _ in study.run(cores):
                bar.update(1)
        markdown.publish(as_markdown(score(study.results())), update)
    except InputError as error:
        raise click.UsageError(" ".join(error.problems)) from None


if __name__ == "__main__":
    calibrate(prog_name="scripts/calibrate")
