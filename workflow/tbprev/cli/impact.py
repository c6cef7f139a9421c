"""`tbprev impact`: the events that interventions would prevent, and at what cost."""

from pathlib import Path

from tbprev.cli.calculator import answer, calculator


@calculator("impact")
def command(path: Path, as_json: bool, out: Path | None) -> None:
    """Rank interventions by the events they prevent, and their cost.

    Uses the population impact measure of Heller and others (2006). It needs no records.
    """
    from tbprev.config.calculators import Impact
    from tbprev.config.load import load_settings
    from tbprev.planning import impact
    from tbprev.report.sections.planning.impact import describe

    tables = impact.tables(load_settings(Impact, path))
    answer(describe(tables), tables, impact.document(tables) if as_json else None, out)
