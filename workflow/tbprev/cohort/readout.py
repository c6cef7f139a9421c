"""The cohort summary as plain text, for `tbprev check`."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from tbprev import periods
from tbprev.cohort.findings import listed
from tbprev.cohort.plan import last_day_covered
from tbprev.cohort.summary import CohortSummary
from tbprev.cohort.validation import in_order
from tbprev.config.cohort import CohortConfig
from tbprev.config.outcomes import describe
from tbprev.counts import TALLIES
from tbprev.ingest.records import FileMetadata
from tbprev.ingest.store import Extract

MOST_LISTED = 15
MOST_UNREAD = 8
_KINDS = {
    "register": "a register",
    "laboratory": "a laboratory file",
    "resistant_register": "a resistant register",
}
Row = Sequence[object]


def understood(
    cohort_summary: CohortSummary, extracts: list[Extract], settings: CohortConfig
) -> str:
    tables = cohort_summary.tables
    flow = [
        *_rows(tables["flow"], "fate", "rows", "reason"),
        ("in all", cohort_summary.summary["records"]),
    ]
    drugs = ["drug", "tested", "resistant", "conflicts", "late_results"]
    return _joined(
        *_files([extract.metadata for extract in in_order(extracts, settings)]),
        _section("Where the rows went", flow),
        _section("Set aside, beside those counted", _set_aside(cohort_summary)),
        _section("Rows with a remark", _remarks(extracts)),
        _section("Register and laboratory", _rows(tables.get("linkage"))),
        _section("Cases of the resistant register", _rows(tables.get("resistant_linkage"))),
        _section("Outcomes", _outcomes(cohort_summary, settings)),
        _section(
            "Drugs", [[name.replace("_", " ") for name in drugs], *_rows(tables["drugs"], *drugs)]
        ),
        _section("Cases by period", _periods(tables.get("reporting"))),
        _section("Missing values, among cases", _missing(cohort_summary)),
        _section("Notes", [[f"- {message}"] for message in _messages(cohort_summary, "note")]),
    )


def needing_attention(cohort_summary: CohortSummary, extracts: list[Extract]) -> str:
    unmapped = _rows(
        cohort_summary.tables.get("unmapped"), "file", "column", "value", "rows", "mend"
    )
    unmapped.sort(key=lambda row: -row[3])
    values = [
        [f"{file}, column {column}: `{value}` in {_count(rows, 'row')}. {mend}"]
        for file, column, value, rows, mend in unmapped
    ]
    rejected = [
        [f"{row['file']}, line {row['line']}: {row['reason']}"]
        for extract in extracts
        for row in extract.rejected.slice(0, MOST_LISTED).to_pylist()
    ]
    return _joined(
        _section(
            "Unmapped values, read as missing", _first(values, len(values), "tables/unmapped")
        ),
        _section(
            "Rejected rows",
            _first(rejected, cohort_summary.summary["rejected"], "private/rejected"),
        ),
        _section(
            "Set aside, and able to move the answer", _set_aside(cohort_summary, only_doubts=True)
        ),
        "\n".join(
            f"Warning: {_printable(message)}" for message in _messages(cohort_summary, "warning")
        ),
    )


def _files(files: list[FileMetadata]) -> Iterator[str]:
    """Columns are shown once for a run of files that are read alike."""
    before = None
    for place, metadata in enumerate(files, start=1):
        title = f"File {place} of {len(files)}" if len(files) > 1 else "File"
        heading = f"{title}: {metadata.name}, {_KINDS[metadata.role]}"
        heading += f" of {_count(metadata.rows, 'row')}"
        if metadata.first_date:
            heading += f", {metadata.first_date} to {last_day_covered(metadata)}"
        same = [name for name, header in metadata.columns.items() if name == header]
        rows = [(name, f"from {own}") for name, own in metadata.columns.items() if name != own]
        rows += [("as named", ", ".join(same))] if same else []
        rows += [("not read", listed(metadata.unread, MOST_UNREAD))] if metadata.unread else []
        yield _section(heading, [["columns as above"]] if rows == before else rows or [["-"]])
        before = rows


def _set_aside(cohort_summary: CohortSummary, only_doubts: bool = False) -> list[Row]:
    rows = _rows(cohort_summary.tables.get("set_aside"), "what", *TALLIES, "matters")
    shown = [row[:-1] for row in rows[1:] if row[-1] or not only_doubts]
    return [["", *TALLIES], rows[0][:-1], *shown] if shown else []


def _remarks(extracts: list[Extract]) -> list[Row]:
    remarks = sum((Counter(extract.metadata.remarks) for extract in extracts), Counter[str]())
    return [[rows, remark.partition(". ")[0]] for remark, rows in sorted(remarks.items())]


def _outcomes(cohort_summary: CohortSummary, settings: CohortConfig) -> Iterator[Row]:
    yield "outcome", "cases", "tested", "resistant"
    for name, counted in cohort_summary.summary["outcomes"].items():
        share = f"{counted['tested'] / counted['cases']:.1%} tested" if counted["cases"] else ""
        yield f"{name} ({describe(name, settings)})", *counted.values(), share


def _periods(reporting: pd.DataFrame | None) -> list[Row]:
    """A line a year."""
    years: dict[str, dict[str, int]] = {}
    remarks: dict[str, list[str]] = {}
    for period, cases, provisional, flag in _rows(reporting):
        year, part = periods.year_of(period), period[4:] or "cases"
        years.setdefault(year, {})[part] = cases
        if said := " and ".join(filter(None, [flag, "provisional" * provisional])):
            remarks.setdefault(year, []).append(f"{period[4:]} {said}".strip())
    parts = sorted({part for cases in years.values() for part in cases})
    rows = [
        [year, *(cases.get(part, "") for part in parts), ", ".join(remarks.get(year, []))]
        for year, cases in years.items()
    ]
    return [["year", *parts], *rows] if rows else []


def _missing(cohort_summary: CohortSummary) -> Iterator[Row]:
    for factor, cases, missing in _rows(cohort_summary.tables.get("missingness")):
        yield factor, missing, f"({missing / cases:.1%})"


def _messages(cohort_summary: CohortSummary, level: str) -> list[str]:
    findings = cohort_summary.tables["findings"]
    return findings.loc[findings["level"] == level, "message"].tolist()


def _first(rows: list[list[str]], of: int, listed_in: str) -> list[list[str]]:
    rest = f"and {of - MOST_LISTED:,} more, which `tbprev run` lists in {listed_in}.csv"
    return rows[:MOST_LISTED] + ([[rest]] if of > MOST_LISTED else [])


def _rows(table: pd.DataFrame | None, *columns: str) -> list[list]:
    return [] if table is None else table[list(columns or table)].to_dict("split")["data"]


def _section(title: str, given: Iterable[Row]) -> str:
    """Columns that hold a number are set to the right. With no rows there is no section."""
    rows = list(given)
    lines = [" "] * len(rows)
    for place in range(max(map(len, rows), default=0)):
        values = [row[place] if place < len(row) else "" for row in rows]
        texts = [f"{value:,}" if isinstance(value, int) else _printable(value) for value in values]
        align = str.rjust if any(isinstance(value, int) for value in values) else str.ljust
        width = max(map(len, texts))
        lines = [f"{line} {align(text, width)} " for line, text in zip(lines, texts, strict=True)]
    return "\n".join([_printable(title), *map(str.rstrip, lines)]) if rows else ""


def _printable(value: object) -> str:
    """A file's text must not steer the terminal."""
    return "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in str(value))


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _joined(*sections: str) -> str:
    return "\n\n".join(filter(None, sections))
