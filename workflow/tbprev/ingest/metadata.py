"""What a finished pass has to say: why the file is refused, or how it was read."""

from collections.abc import Iterator
from datetime import date

from tbprev.config.reading import ReadingConfig
from tbprev.counts import DESIGN
from tbprev.ingest.reader import OVERRULED, Reader
from tbprev.ingest.records import NO_TB_COUNTED, FileMetadata

_MANY_SILENT = 0.2  # of a laboratory's rows
_FULL_SHEETS = (2**16, 2**20)


def refusals(reader: Reader) -> list[str]:
    if not reader.rows:
        return ["it has headers but no rows. Export it again, or leave it out."]
    doubt = reader.dates and reader.dates.doubt()
    # Rows that one order of day and month rejects may be fine in the other.
    problems = [doubt] if doubt else [*reader.rejections.refusals(reader.rows)]
    parts = [*reader.unmapped, *reader.factors.values(), reader.totals]
    return problems + [problem for part in parts if part and (problem := part.refusal())]


def describe_file(
    name: str, reader: Reader, settings: ReadingConfig, inferred: list[str], doubts: list[str]
) -> FileMetadata:
    layout = reader.layout
    columns, read = layout.fields | layout.also_text, set(layout.positions)
    if layout.totals:
        columns["cases"] = [trio[0] for _, trio in layout.totals] + layout.untested
    columns |= {DESIGN[part]: [at] for part, at in layout.design.items()}
    if reader.birth:
        columns["age"] = columns.pop("birth_date")
    identifiers = reader.identifiers.items()
    return FileMetadata(
        name=name,
        rows=reader.rows,
        rejected=len(reader.rejections),
        role=layout.role,
        role_assumed=layout.role == "register" and not settings.role,
        columns={
            name: ", ".join(layout.headers[at] for at in positions)
            for name, positions in sorted(columns.items())
        },
        unread=[one for at, one in enumerate(layout.headers) if one and at not in read],
        factors=reader.factor_names,
        results=reader.bits.sources,
        grain=reader.dates.grain if reader.dates else None,
        rows_by_day=dict(sorted(reader.rows_by_day.items())),
        inferred=sorted({*inferred, *_inferences(reader, settings)}),
        warnings=list(dict.fromkeys(filter(None, [*_warnings(reader, settings), *doubts]))),
        unmapped=[value for one in reader.unmapped for value in one.listed()],
        regions=reader.regions,
        set_aside={why: counts.tolist() for why, counts in reader.set_aside.items()},
        remarks=+reader.remarks,
        padded=[name for name, one in identifiers if one.padded],
        widths={
            name: (min(one.widths), max(one.widths)) for name, one in identifiers if one.widths
        },
    )


def _inferences(reader: Reader, settings: ReadingConfig) -> Iterator[str]:
    if dates := reader.dates:
        if dates.order_matters and not dates.given_order:
            first = str(dates.order).removesuffix("_first")
            yield f"Dates in `{dates.header}` were read {first} first, as some fit no other order."
        if dates.spreadsheet_numbers:
            yield f"Five-digit numbers in `{dates.header}` were read as a spreadsheet's dates."
        if dates.parser.calendar != "gregorian":
            yield f"Dates were converted from the {dates.parser.calendar.title()} calendar."
    yield from (f"Some rows are {remark}" for remark in +reader.remarks)
    if reader.layout.role == "laboratory" and not settings.role:
        yield (
            "It was read as a laboratory's file, in which only patients with TB found are cases. "
            "If every patient is a case, set `role: register`."
        )


def _warnings(reader: Reader, settings: ReadingConfig) -> Iterator[str | None]:
    layout = reader.layout
    yield from (one.warning() for one in reader.unmapped)
    for factor in reader.factors.values():
        yield from (factor.warning(), factor.warning_of_dashes(), factor.warning_of_totals())
    yield reader.birth.warning() if reader.birth else None
    if layout.role == "register" and reader.some_found_no_tb and not settings.role:
        yield NO_TB_COUNTED
    if OVERRULED in reader.set_aside:
        yield (
            "Drug results were dropped from rows that found no TB, or another species. If some of "
            "those are TB, say so under `codes`."
        )
    assumed = layout.role == "laboratory" and not settings.role and "result" not in layout.fields
    if assumed and reader.silent_rows > _MANY_SILENT * reader.rows:
        yield (
            "Many rows have no result of any test, and are not cases, as in a laboratory's file. "
            "Set `role: register` if every patient is a case, or `role: laboratory` to confirm."
        )
    converted = reader.dates and reader.dates.parser.calendar not in ("gregorian", "buddhist")
    if converted and reader.dates and reader.dates.grain != "day":
        yield (
            "Its periods straddle Gregorian ones, and each was put in the one that holds its "
            "middle. Quarters were counted from the calendar's new year, not the fiscal one."
        )
    if reader.rows + 1 in _FULL_SHEETS:
        yield "It exactly fills a spreadsheet, so further rows were probably cut off."
    if max(reader.rows_by_day, default=date.min) > date.today():
        yield "Some dates lie in the future."
    yield reader.dates.warning_of_order() if reader.dates else None
