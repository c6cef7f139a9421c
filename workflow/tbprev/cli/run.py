"""`tbprev run`: the main job."""

import textwrap
from pathlib import Path
from typing import Any

import click

from tbprev.cli.options import config_option, preset_option


class _WithSnakemakeArguments(click.Command):
    """Click would take what follows `--` for more files."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        cut = args.index("--") if "--" in args else len(args)
        ctx.meta["snakemake"] = args[cut + 1 :]
        return super().parse_args(ctx, args[:cut])


@click.command("run", cls=_WithSnakemakeArguments)
@click.argument("files", nargs=-1, type=click.Path(path_type=Path), metavar="[FILE]...")
@config_option
@preset_option
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Where to write.  [results]"
)
@click.option("--cores", type=click.IntRange(min=1), metavar="N", help="Cores to use.  [all]")
@click.option("--slurm", is_flag=True, help="Submit the jobs to a Slurm cluster.")
def command(
    files: tuple[Path, ...],
    config: Path | None,
    preset: str | None,
    out: Path | None,
    cores: int | None,
    slurm: bool,
) -> None:
    """Go from extracts to a report.

    A FILE may be a folder. With no file and no config, this runs a synthetic demo. Repeat the
    command after adding files or changing settings: only what they affect is done again.
    Anything after `--` goes to Snakemake.
    """
    from tbprev.pipeline import folder, launch, layout, request

    if slurm:
        launch.check_slurm()
    given = {
        "inputs": [path.absolute() for path in files],
        "preset": preset,
        "out": out and out.absolute(),
    }
    settings, out = request.accept(config, {key: value for key, value in given.items() if value})
    extra = click.get_current_context().meta["snakemake"]
    summary = out / layout.SUMMARY
    before = _written(summary)
    launch.launch(settings, out, cores, slurm, extra)
    # Snakemake's arguments can mean a dry or partial run, which has no result of its own.
    if not extra or _written(summary) not in (before, None):
        found = folder.read_json(summary)
        doubts = next(iter(found["outcomes"].values()))["warnings"]
        openings = tuple(text.partition(". ")[0] for text in found["warnings"])
        for warning in (*found["warnings"], *(d for d in doubts if not d.startswith(openings))):
            click.echo(_wrapped(f"Warning: {warning}"), err=True)
        click.echo(describe(found))
        click.echo(f"Report: {out / layout.PAGE}")


def _written(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


def describe(summary: dict[str, Any]) -> str:
    lines = ["", "SYNTHETIC DEMO: these are not real patients."] if summary["synthetic"] else [""]
    if len(summary["files"]) > 1:
        lines.append(_wrapped(f"Files, oldest first: {', '.join(summary['files'])}"))
    lines.append(
        "{records:,} rows read, {rejected:,} rejected, {excluded:,} excluded: "
        "{cases:,} cases.\n".format(**summary)
    )
    outcomes = summary["outcomes"]
    name, first = next(iter(outcomes.items()))
    latest, width = first["latest"], max(map(len, outcomes))
    dated = latest["period"] != "all"
    lines.append("Resistant among all cases" + f" of {latest['period']}" * dated + ":")
    lines += [f"  {n:{width}}  {_answer(outcome['latest'])}" for n, outcome in outcomes.items()]
    if groups := latest["who"] or latest["history"]:
        among = "WHO's figure, among confirmed pulmonary cases" if latest["who"] else "by history"
        lines.append(f"{name}, {among}:")
        lines += [f"  {level:8}  {_answer(answer)}" for level, answer in groups.items()]
    if pending := [one for one in summary["provisional"] if one[:4] > latest["period"]]:
        lines.append(f"Provisional, as results may still be on their way: {', '.join(pending)}.")
    if first["cases"] != latest["cases"]:
        lines.append("All years together:")
        lines += [f"  {n:{width}}  {_answer(outcome)}" for n, outcome in outcomes.items()]
    lines += ["", _wrapped(f"{name}: {latest['reason']} {first['trend']}"), ""]
    if alerts := summary["alerts"]:
        lines.append(f"Alerts: {len(alerts)}. See the report, or tables/alerts.csv.")
    return "\n".join(lines)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, width=96, break_long_words=False, break_on_hyphens=False)


def _answer(answer: dict[str, Any]) -> str:
    counts = "{resistant:,} resistant of {tested:,} tested, in {cases:,} cases".format(**answer)
    if answer["central"] is None:
        return f"too few tested for a figure  [insufficient]  {counts}"
    figure = "{central:.2%} ({lower:.2%} to {upper:.2%})  [{verdict}]".format(**answer)
    return f"{'roughly ' * (answer['verdict'] == 'range')}{figure}  {counts}"
