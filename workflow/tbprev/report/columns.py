"""Columns and wording that many sections share."""

from tbprev.report import words
from tbprev.report.blocks import Column
from tbprev.report.language import N_, _
from tbprev.report.published import Published, Row, is_number

CASES = Column("cases", "Cases", "count")
TESTED = Column("tested", "Tested", "count")
TESTING_SHARE = Column("testing_share", "Share tested", "share")
RESISTANT = Column("resistant", "Resistant", "count")
POSITIVITY = Column("positivity", "Resistant among tested", "estimate")
COUNTS = [CASES, TESTED, TESTING_SHARE, RESISTANT, POSITIVITY]


def estimate(report: Published, heading: str = N_("Resistant among all")) -> list[Column]:
    """With its interval, and beside it the true value of synthetic data."""
    truth = [Column("truth", "True value", "share")] if report.synthetic else []
    return [Column("estimate", heading, "estimate", ("lower", "upper")), *truth]


def headline(report: Published) -> list[Column]:
    """The answer comes before the counts, so that a phone shows it without scrolling."""
    return [*estimate(report), Column("verdict", "Verdict"), *COUNTS]


def headline_rows(rows: list[Row]) -> list[Row]:
    """With the verdict in words; a doubted headline is greyed."""
    return [
        row | {"verdict": _("Unreliable"), "status": "unreliable"}
        if row["caveat"]
        else row | {"verdict": words.verdict_name(row["verdict"])}
        for row in rows
    ]


def marks(report: Published, rows: list[Row]) -> str:
    """For a caption: what the marks of these headlines mean."""
    single = [is_number(row["estimate"]) for row in rows]
    said = [
        _("A dot is an estimate, and its line the {interval}.", interval=report.interval_name)
    ] * any(single)
    said += [_("A band is an interval whose centre is hidden.")] * (not all(single))
    said += [_("Dashed ones are unreliable.")] * any(row["caveat"] for row in rows)
    return " ".join(said + [_("Orange strokes are the true values.")] * report.synthetic)
