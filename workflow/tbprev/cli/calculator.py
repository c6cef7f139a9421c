"""What the planning calculators share: their options, and how an answer is given."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tbprev.bundled import RESOURCES
from tbprev.cli.options import json_option
from tbprev.errors import InputError

if TYPE_CHECKING:
    from tbprev.report.blocks import Section
    from tbprev.storage import Tables


def calculator(name: str) -> Callable[[Callable[..., None]], click.Command]:
    def decorate(body: Callable[..., None]) -> click.Command:
        body = click.option(
            "--out",
            type=click.Path(file_okay=False, path_type=Path),
            metavar="DIR",
            help="Write the figures (SVG, PNG) and tables (CSV) to this folder.",
        )(body)
        body = click.argument("path", type=click.Path(path_type=Path), metavar="YAML")(
            json_option(body)
        )
        examples = "\n".join(map(str, sorted(RESOURCES.glob(f"examples/{name}*.yaml"))))
        return click.command(name, epilog=f"\b\nTo copy and edit:\n{examples}")(body)

    return decorate


def answer(section: "Section", tables: "Tables", document: Any, out: Path | None) -> None:
    """Prints the document as JSON; without one, the section as text."""
    from tbprev.report.sections.planning.text import as_text

    if out:
        _write(section, tables, out)
    if document is None:
        click.echo(as_text(section))
    else:
        click.echo(json.dumps(_without_blanks(document), indent=2, allow_nan=False))


def _write(section: "Section", tables: "Tables", out: Path) -> None:
    from tbprev.report.blocks import Chart, unfolded
    from tbprev.report.drawing import save_chart
    from tbprev.report.sections.planning.text import captions
    from tbprev.spreadsheet import write_csv

    charts = [block for block in unfolded(section.blocks) if isinstance(block, Chart)]
    try:
        out.mkdir(parents=True, exist_ok=True)
        for name, table in tables.items():
            write_csv(table, out / f"{name}.csv")
        for chart in charts:
            save_chart(chart, out, synthetic=False)
        (out / f"{section.name}-captions.txt").write_text(captions(charts), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write to {out}: {error}. Choose another with --out.") from None
    click.echo(f"Wrote the tables and figures to {out}.", err=True)


def _without_blanks(value: Any) -> Any:
    """JSON has no NaN or infinity: a figure that does not exist is null."""
    if isinstance(value, dict):
        return {key: _without_blanks(inner) for key, inner in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value
