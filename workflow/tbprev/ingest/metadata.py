"""What a finished pass has to say: why the file is refused, or how it was read."""

from collections.abc import Iterator
from datetime import date

from tbprev.config.reading import ReadingConfig
from tbprev.errors import InputError
from tbprev.ingest.columns import unread_result_columns
from tbprev.ingest.reader import Reader
from tbprev.ingest.records import NO_TB_COUNTED, FileMetadata
from tbprev.ingest.words import header_words

_DATE_WORDS = {"date", "dt", "data", "fecha", "year", "annee", "ano", "quarter", "period"}
_FULL_SHEETS = (2**16, 2**20)


def refuse_if_unfit(reader: Reader) -> None:
    if not reader.rows:
        raise InputError("it has headers but no rows. Export it again, or leave it out.")
    doubt = reader.dates and reader.dates.doubt()
    # Rows that one order of day and month rejects may be fine in the other.
    problems = [doubt] if doubt else [*reader.rejections.refusals(reader.rows)]
    problems += filter(None, (one.refusal() for one in reader.unmapped))
    problems += filter(None, (factor.refusal() for factor in reader.factors))
    if problems:
        raise InputError(*problems)


def describe_file(
    name: str, reader: Reader, settings: ReadingConfig, inferred: list[str]
) -> FileMetadata:
    layout = reader.layout
    columns, read = dict(layout.fields), set(layout.positions)
    if layout.totals:
        columns["cases"] = [trio[0] for _, trio in layout.totals]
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
        first_date=min(reader.days, default=None),
        last_date=max(reader.days, default=None),
        inferred=sorted({*inferred, *_inferences(reader, settings)}),
        warnings=list(filter(None, _warnings(reader, settings))),
        unmapped=[value for one in reader.unmapped for value in one.listed()],
    )


def _inferences(reader: Reader, settings: ReadingConfig) -> Iterator[str]:
    if dates := reader.dates:
        if dates.order_matters and not dates.given_order:
            first = str(dates.order).removesuffix("_first")
            yield f"Dates in `{dates.header}` were read {first} first, as some fit no other order."
        if dates.spreadsheet_numbers:
            yield f"Five-digit numbers in `{dates.header}` were read as a spreadsheet's dates."
    if reader.layout.role == "laboratory" and not settings.role:
        yield (
            "It was read as a laboratory's file, in which only patients with TB found are cases. "
            "If every patient is a case, set `role: register`."
        )


def _warnings(reader: Reader, settings: ReadingConfig) -> Iterator[str | None]:
    layout = reader.layout
    yield from (one.warning() for one in reader.unmapped)
    yield from (factor.warning() for factor in reader.factors)
    yield from (factor.warning_of_totals() for factor in reader.factors)
    if not layout.totals and (unread := unread_result_columns(layout, settings)):
        yield (
            f"Columns that seem to be about drugs were not read: {', '.join(sorted(unread))}. "
            "Name them in `columns` if they hold results, or else in `ignore_columns`."
        )
    if layout.role == "register" and reader.some_found_no_tb and not settings.role:
        yield NO_TB_COUNTED
    if reader.result_columns.overruled:
        yield "Drug results were dropped from rows that found no TB."
    dated = sorted(one for one in layout.headers if _DATE_WORDS & set(header_words(one)))
    if dated and not reader.dates:
        yield f"No dates were read. To use {dated[0]} or another, name it in `columns.date`."
    if reader.rows + 1 in _FULL_SHEETS:
        yield "It exactly fills a spreadsheet, so further rows were probably cut off."
    if reader.days and max(reader.days) > date.today():
        yield "Some dates lie in the future."
