"""Workbooks: xlsx, xlsb, xls and ods, and which of their sheets are read."""

import io
import json

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tbprev.config.base import suggestion
from tbprev.config.file_format import FileFormat
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.formats import raw_cells, stacking
from tbprev.ingest.formats.damage import refusing_damage
from tbprev.ingest.formats.header import NO_HEADER, Header, IsKnown
from tbprev.ingest.formats.sheet import Sheet, header_of, rows_below
from tbprev.ingest.formats.table import RawTable
from tbprev.ingest.words import drug_named, header_key

_DAMAGED = "this workbook is damaged, cut short or has a password. Save it again, or as CSV."
_EVERY_SHEET = "*"  # no spreadsheet allows it in a sheet's name


def open_workbook(data: bytes, settings: FileFormat, is_known: IsKnown) -> RawTable:
    wanted = [settings.sheet] if isinstance(settings.sheet, str) else settings.sheet or []
    inferred: list[str] = []
    with refusing_damage(_DAMAGED):
        data, errors = raw_cells.look_over(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        filled = _filled_sheets(book, [] if _EVERY_SHEET in wanted else wanted)
        headers = {
            name: header_of(sheet, is_known, settings.header_rows) for name, sheet in filled.items()
        }
        sheets = []
        for name, header in _choose(wanted, filled, headers, is_known).items():
            header.refuse_if_partial()
            rows = rows_below(header, filled[name], (errors or {}).get(name, {}), inferred)
            sheets.append(Sheet(name, book.sheet_names.index(name) + 1, header, rows))
    if _EVERY_SHEET in wanted and len(sheets) > 1:
        stacking.refuse_copies(sheets)
    if errors is None:
        inferred.append("Errors such as #REF! could not be told from blanks. Save it as xlsx.")
    read = [sheet.name for sheet in sheets]
    if len(book.sheet_names) > 1:
        inferred += [f"Sheet `{name}` was read." for name in read]
    if _EVERY_SHEET in wanted:
        unread = [name for name in book.sheet_names if name not in read]
        inferred += [f"Sheet `{name}` is hidden or has no table, and was left." for name in unread]
    return stacking.stack(sheets, inferred)


def _filled_sheets(book: CalamineWorkbook, named: list[str]) -> dict[str, CalamineSheet]:
    """Those named, or else all that show."""
    if absent := [name for name in named if name not in book.sheet_names]:
        raise InputError(
            *(
                f"there is no sheet `{name}`. {suggestion(name, book.sheet_names)}"
                for name in absent
            )
        )
    shown = [
        about.name
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    ]
    filled = {}
    for name in named or shown:
        sheet = book.get_sheet_by_name(name)
        if sheet.end is not None:
            if (sheet.end[0] + 1) * (sheet.end[1] + 1) > limits.SHEET_CELLS:
                raise InputError(
                    f"sheet `{name}` spans more than {limits.SHEET_CELLS:,} cells. Delete stray "
                    "cells far from the table, or save it as CSV."
                )
            filled[name] = sheet
    return filled


def _choose(
    wanted: list[str],
    sheets: dict[str, CalamineSheet],
    headers: dict[str, Header | None],
    is_known: IsKnown,
) -> dict[str, Header]:
    tables = {name: header for name, header in headers.items() if header}
    if wanted and _EVERY_SHEET not in wanted:
        if lacking := [name for name in wanted if name not in tables]:
            raise InputError(*(f"on sheet `{name}`, {NO_HEADER}" for name in lacking))
        return tables
    plausible = (
        {name: header for name, header in tables.items() if header.known}
        or {name: header for name, header in tables.items() if len(header.names) > 1}
        or tables
    )
    if not plausible:
        raise InputError(NO_HEADER)
    if wanted:
        _refuse_unlike(sheets, plausible, is_known)
    elif len(names := list(plausible)) > 1:
        raise InputError(
            f"several sheets hold a table: {', '.join(names)}. Choose one in the config, as in "
            f'`sheet: {names[0]}`. To read them as one table, set `sheet: "*"`, or list them.'
        )
    return plausible


def _refuse_unlike(
    sheets: dict[str, CalamineSheet], tables: dict[str, Header], is_known: IsKnown
) -> None:
    """A summary or a list of codes is no more patients, and records with no header are no note."""
    # Before a config names any column, all the headers must do.
    by_known = any(header.known for header in tables.values())
    columns = {
        name: {
            drug_named(one) or header_key(one)
            for one in header.names
            if one and (is_known(one) or not by_known)
        }
        for name, header in tables.items()
    }
    main = max(tables, key=lambda name: sheets[name].height)
    alike = [
        name
        for name, own in columns.items()
        if 2 * len(own & columns[main]) >= max(len(own), len(columns[main]))
    ]
    as_wide = [name for name, one in sheets.items() if one.width >= max(sheets[main].width / 2, 3)]
    if unlike := [name for name in dict.fromkeys([*tables, *as_wide]) if name not in alike]:
        raise InputError(
            f"not every sheet has the columns of `{main}`; look at {', '.join(unlike)}. List the "
            f"sheets to read, as in `sheet: {json.dumps(alike, ensure_ascii=False)}`, with any of "
            "these that holds records."
        )
