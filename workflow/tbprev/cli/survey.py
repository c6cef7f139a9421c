"""`tbprev survey`: the estimate from a survey of both sectors, and designs for one."""

from pathlib import Path

from tbprev.cli.calculator import answer, calculator


@calculator("survey")
def command(path: Path, as_json: bool, out: Path | None) -> None:
    """Analyse or design a survey of the public and private sectors.

    Gives the two-sector estimate, and the error and size of four designs. It needs no records.
    """
    from tbprev.config.calculators import SectorSurvey
    from tbprev.config.load import load_settings
    from tbprev.planning import survey
    from tbprev.report.sections.planning.survey import describe

    tables = survey.tables(load_settings(SectorSurvey, path))
    section = describe(tables, every_chart=True)
    answer(section, tables, survey.document(tables) if as_json else None, out)
