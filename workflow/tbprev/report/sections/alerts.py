"""Alerts: places whose newest settled period broke with their own past."""

from tbprev.counts import ALL
from tbprev.report import words
from tbprev.report.blocks import Column, Section, Table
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
    found = f"{words.plural(len(rows), 'alert')} for" if rows else "There is no alert for"
    lead = (
        f"{found} {check['period']}, the newest period whose results are in. The checks look for "
        "testing that collapsed, reports that stopped, and more resistance than testing explains. "
        f"If nothing has changed, at most {check['false_alarm_rate'] * 100:g}% of runs raise one."
    )
    note = f"{check['note']} Figures are rounded, and the surest alerts come first."
    if any(row["kind"] == "resistance_high" and row["level"] != ALL for row in rows):
        note += " A place's results in one period are never printed: see tables/alerts.csv."
    return Section(
        "alerts",
        "Alerts",
        lead,
        [Table("Alerts", "To follow up", COLUMNS, rows, note, most_rows=25)],
    )


def _worded(row: Row) -> Row:
    def say(value: object) -> str:
        if not is_number(value):
            return words.count(value)
        if row["kind"] == "reports_stopped":
            return f"{words.count(value)} cases"
        return f"{value:.0%} {'tested' if row['kind'] == 'testing_collapsed' else 'resistant'}"

    place = ", ".join(filter(None, (row["facility"], row["region"])))
    place = "Everywhere" if row["level"] == ALL else place
    return row | {"place": place, "now": say(row["observed"]), "usual": say(row["expected"])}
