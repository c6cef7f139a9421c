"""`tbprev simulate`: a synthetic extract and its true prevalence."""

import csv
import shlex
from pathlib import Path

import click

from tbprev.config.simulation import MOST_RECORDS, DemoSettings, SimulationConfig
from tbprev.errors import InputError


@click.command("simulate")
@click.option("--scenario", default="demo", show_default=True, help="Which synthetic country.")
@click.option(
    "--records",
    type=click.IntRange(1, MOST_RECORDS),
    metavar="N",
    help="How many patients.  [default: the scenario's own]",
)
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True, metavar="N")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="synthetic",
    show_default=True,
    metavar="DIR",
    help="The folder for extract.csv and truth.csv.",
)
@click.option("--force", is_flag=True, help="Replace those files if they exist.")
@click.option("--list", "list_only", is_flag=True, help="Name the scenarios, and stop.")
def command(
    scenario: str, records: int | None, seed: int, out: Path, force: bool, list_only: bool
) -> None:
    """Write a synthetic extract and its true prevalence."""
    from tbprev.simulation.scenario import all_scenarios

    if list_only:
        for name, known in all_scenarios().items():
            click.echo(f"{name:26}{known.about}")
        return

    from tbprev.simulation.demo import write_demo

    extract, truth = out / "extract.csv", out / "truth.csv"
    if not force and not _is_synthetic(extract) and (extract.exists() or truth.exists()):
        raise InputError(
            f"{out} holds an extract.csv or truth.csv that tbprev did not simulate. "
            "Choose another folder with --out, or replace them with --force."
        )
    demo = DemoSettings(scenario=scenario, records=records, seed=seed)
    try:
        write_demo(SimulationConfig(demo=demo), out)
    except OSError as error:
        raise InputError(f"Cannot write to {out}: {error}. Choose another with --out.") from None
    with truth.open() as rows:
        prevalence = float(next(csv.DictReader(rows))["true_prevalence"])
    click.echo(
        f"Wrote {extract} (synthetic) and {truth}.\n"
        f"The true share resistant to rifampicin is {prevalence:.2%}.\n"
        f"Next: tbprev run {shlex.quote(str(extract))}",
        err=True,
    )


def _is_synthetic(extract: Path) -> bool:
    """An earlier simulation may be replaced; a user's own extract.csv may not."""
    if not extract.is_file():
        return False
    with extract.open("rb") as start:
        return b"\nSYN-0000001," in start.read(300)
