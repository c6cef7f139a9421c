"""`tbprev sectors`: the bias of a survey of the public sector alone."""

from pathlib import Path

from tbprev.cli.calculator import answer, calculator


@calculator("sectors")
def command(path: Path, as_json: bool, out: Path | None) -> None:
    """How far a survey of the public sector alone would mislead.

    Solves the model of Cohen, Hedt and Pagano (2010) for your parameters. It needs no records.
    """
    from tbprev.config.calculators import Sectors
    from tbprev.config.load import load_settings
    from tbprev.planning import sectors
    from tbprev.report.sections.planning.sectors import describe

    tables = sectors.tables(load_settings(Sectors, path))
    answer(describe(tables), tables, sectors.document(tables) if as_json else None, out)
