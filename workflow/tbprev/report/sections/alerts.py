"""Alerts: places whose newest settled period broke with their own past."""

from typing import Any

from tbprev.counts import ALL
from tbprev.report import words
from tbprev.report.blocks import Column, Section, Table
from tbprev.report.language import _, localised, ngettext
from tbprev.report.published import Published, Row, is_number

COLUMNS = [
    Column("place", "Place"),
    Column("message", "What happened", "prose"),
    Column("now", "Now"),
    Column("usual", "Expected"),
]


def section(report: Published) -> Section | None:
    checks = report.rows("alert_checks")
    if not checks or not checks[0]["period"]:
        return None
    check = checks[0]
    rows = [_worded(row) for row in report.rows("alerts")]
    period, rate = check["period"], localised(f"{check['false_alarm_rate'] * 100:g}%")
    lead = _(
        "There is no alert for {period}, the newest period whose results are in.", period=period
    )
    if rows:
        lead = ngettext(
            "{count} alert for {period}, the newest period whose results are in.",
            "{count} alerts for {period}, the newest period whose results are in.",
            len(rows),
            period=period,
        )
    lead += _(
        " The checks look for testing that collapsed, reports that stopped, and more "
        "resistance than testing explains. If nothing has changed, at most {rate} of "
        "runs raise one.",
        rate=rate,
    )
    note = check["note"] + _(" Figures are rounded, and the surest alerts come first.")
    if any(row["kind"] == "resistance_high" and row["level"] != ALL for row in rows):
        note += _(" A place's results in one period are never printed: see tables/alerts.csv.")
    return Section(
        "alerts",
        _("Alerts"),
        lead,
        [Table(_("Alerts"), _("To follow up"), COLUMNS, rows, note, most_rows=25)],
    )


def _worded(row: Row) -> Row:
    def say(value: Any) -> str:
        if not is_number(value):
            return words.count(value)
        if row["kind"] == "reports_stopped":
            return ngettext("{count} case", "{count} cases", round(value))
        share = localised(f"{value:.0%}")
        return (
            _("{share} tested", share=share)
            if row["kind"] == "testing_collapsed"
            else _("{share} resistant", share=share)
        )

    place = ", ".join(filter(None, (row["facility"], row["region"])))
    place = _("Everywhere") if row["level"] == ALL else place
    return row | {"place": place, "now": say(row["observed"]), "usual": say(row["expected"])}
