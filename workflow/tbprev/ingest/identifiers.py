"""Identifiers are nearly all distinct, so only the few that look odd are read one by one."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tbprev.config.reading import ReadingConfig
from tbprev.errors import InputError
from tbprev.ingest.columns import Layout
from tbprev.ingest.formats.table import Distinct, Rows
from tbprev.ingest.hashing import bytes_of
from tbprev.ingest.words import fold, is_sheet_error, means_missing, tidy

_ROUNDED = r"^\d([.,]\d+)?[eE]\+\d+$"
_ODD = r'[^!-~]|^="|\.0$'


class IdentifierReader:
    """One identifier of a file, made unique everywhere if it is so only within a place or year."""

    def __init__(self, name: str, layout: Layout, settings: ReadingConfig, file: str) -> None:
        self._columns = {at: layout.headers[at] for at in layout.fields[name]}
        self._file, self._zeros = file, settings.leading_zeros
        setting = f"{name}_within"
        if not settings.record_id_within and "patient_id" not in layout.fields:
            setting = "patient_id_within"
        self._within: list[str] = getattr(settings, setting)
        for part in self._within:
            if (
                part != "file"
                and (column := "date" if part == "year" else part) not in layout.fields
            ):
                raise InputError(
                    f"`{setting}: {part}` needs a `{column}`. Name it in `columns.{column}`."
                )
        self.padded = False
        self.widths: list[int] = []

    def read(self, rows: Rows, described: dict[str, pa.Array]) -> pa.Array:
        found = [_cleaned(rows.texts[at], name, rows.lines) for at, name in self._columns.items()]
        texts = pc.coalesce(*found) if len(found) > 1 else found[0]
        if self._zeros == "ignore":
            texts = pc.replace_substring_regex(texts, r"^0+(.)", r"\1")
        elif self._zeros is None and texts.null_count < len(texts):
            widths = pc.min_max(pc.binary_length(texts)).as_py()
            self.widths += widths.values()
            self.padded = self.padded or pc.any(pc.starts_with(texts, "0")).as_py()
        if not self._within:
            return texts
        scope = [self._part(part, described) for part in self._within]
        return pc.binary_join_element_wise(texts, *scope, " @ ")

    def _part(self, part: str, described: dict[str, pa.Array]) -> pa.Array | str:
        if part == "file":
            return self._file
        column = pc.year(described["date"]) if part == "year" else described[part]
        return column.cast(pa.string()).fill_null("")


def _cleaned(texts: pa.Array, header: str, lines: np.ndarray) -> pa.Array:
    """Null for a blank or `unknown`, which would otherwise make one patient of many."""
    texts = texts.cast(pa.string())
    edges, data = bytes_of(texts)
    if not data.size:
        return pa.nulls(len(texts), pa.string())
    raw = data.tobytes()
    if b"+" in raw:
        _refuse_rounded(texts, header, lines)
    if b"#" in raw:
        _refuse_errors(texts, header, lines)
    if data.min() <= ord(" ") or not raw.isascii() or b"." in raw or b"=" in raw:
        odd = pc.match_substring_regex(texts, _ODD)
        texts = pc.replace_with_mask(texts, odd, _tidied(texts.filter(odd)))
        edges, data = bytes_of(texts)
    blank = edges[1:] == edges[:-1]
    last = data.take(edges[1:] - 1, mode="clip") if data.size else np.zeros(len(texts))
    worded = np.flatnonzero(~blank & ((last < ord("0")) | (last > ord("9"))))
    if worded.size:
        worded = worded[~pc.match_substring_regex(texts.take(worded), r"\d").to_numpy(False)]
        words = Distinct.of(texts.take(worded))
        blank[worded] = words.spread([means_missing(fold(word)) for word in words.values], bool)
    return pc.if_else(pa.array(blank), None, texts) if blank.any() else texts


def _tidied(texts: pa.Array) -> pa.Array:
    texts = pc.replace_substring_regex(pc.utf8_trim_whitespace(texts), r"^(\d+)\.0$", r"\1")
    still = pc.match_substring_regex(texts, r'[^ -~]|  |^="')
    by_hand = pa.array(map(tidy, texts.filter(still).to_pylist()), pa.string())
    return pc.replace_with_mask(texts, still, by_hand)


def _refuse_rounded(texts: pa.Array, header: str, lines: np.ndarray) -> None:
    rounded = pc.match_substring_regex(pc.utf8_trim_whitespace(texts), _ROUNDED)
    for at in np.flatnonzero(rounded.to_numpy(False)):
        if not re.fullmatch(r"\de\+0\d", texts[at].as_py()):  # R writes 100000 as 1e+05
            raise InputError(
                f"line {lines[at]}, column `{header}`: a spreadsheet has rounded this identifier "
                "(as in 1.23E+11), so different people may share it. Export it again as text, or "
                "list the column in `ignore_columns`."
            )


def _refuse_errors(texts: pa.Array, header: str, lines: np.ndarray) -> None:
    odd = pc.match_substring_regex(texts, r"^\s*#.*[!?]\s*$")
    for text in filter(is_sheet_error, texts.filter(odd).unique().to_pylist()):
        raise InputError(
            f"line {lines[pc.index(texts, text).as_py()]}, column `{header}`: the spreadsheet "
            f"error `{text}` stands for an identifier, and would make one patient of many. Repair "
            "or blank these cells, or list the column in `ignore_columns`."
        )
