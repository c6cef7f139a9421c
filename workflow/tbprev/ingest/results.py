"""Drug results and TB tests, from a column each or from one row a test, as bits."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tbprev.config.reading import TB_TESTS, ReadingConfig
from tbprev.errors import InputError
from tbprev.ingest import limits, precedence
from tbprev.ingest.codes import UNKNOWN, Coder, tally
from tbprev.ingest.columns import Layout
from tbprev.ingest.formats.table import Distinct, Rows
from tbprev.ingest.parsed_results import ParsedResult, result_reader
from tbprev.ingest.precedence import Objection
from tbprev.ingest.records import (
    LISTED,
    LISTED_DRUG,
    TB_FOUND,
    TB_IMPLIED,
    TB_NOT_FOUND,
    ResultSource,
)
from tbprev.ingest.unmapped import UnmappedValues
from tbprev.ingest.values import choices
from tbprev.ingest.words import fold, method_named, with_class
from tbprev.ingest.xpert import is_detection

# What a row says of TB. Of several tests in a row, the highest stands.
SILENT, IMPLIED, NOT_FOUND, FOUND = range(4)
_TB_VALUES = np.array([0, TB_IMPLIED, TB_NOT_FOUND, TB_FOUND], np.int8)
_YIELDS = precedence.pack(0, 0, precedence.ALL)
_NOT_TB = int(Objection.NO_TB | Objection.OTHER_SPECIES_ALONE)


class CellResult(NamedTuple):
    tb: int = SILENT
    resistant: int = 0
    susceptible: int = 0
    standing: int = _YIELDS


@dataclass(frozen=True)
class Cells:
    """One column of a batch: what each distinct value says, or None where that is not known."""

    column: Distinct
    findings: list[CellResult | None]
    unmapped: UnmappedValues


class RowResults:
    """What each row's cells come to, once those that others overrule are dropped."""

    def __init__(self, rows: Rows, columns: list[Cells], at_least: int) -> None:
        size = len(rows)
        self.tb = np.full(size, at_least, np.int8)
        self.resistant, self.susceptible = np.zeros((2, size), np.int64)
        self.standing = np.full(size, _YIELDS, np.int16)
        # Rows that lost a result, and an R, because the specimen was not of TB.
        self.dropped, self.dropped_resistant = np.zeros((2, size), bool)
        tables = [
            np.array([one or CellResult() for one in cells.findings], np.int64).reshape(-1, 4).T
            for cells in columns
        ]
        objections = None
        if any((table[3] & precedence.ALL.value).any() for table in tables):
            for cells, table in zip(columns, tables, strict=True):
                self.standing |= table[3].astype(np.int16).take(cells.column.index)
            objections = precedence.upheld(self.standing)
        for cells, table in zip(columns, tables, strict=True):
            self._add(rows, cells, table, objections)
        # One source may say both, as of two fluoroquinolones. Resistant wins.
        self.susceptible &= ~self.resistant
        self.negative = self.tb == NOT_FOUND  # by a test; another species is never a case
        if objections is not None:
            self.negative &= objections & Objection.OTHER_SPECIES.value == 0

    def _add(
        self, rows: Rows, cells: Cells, table: np.ndarray, objections: np.ndarray | None
    ) -> None:
        index, void = cells.column.index, None
        standing = table[3].astype(np.int16).take(index)
        if objections is not None:
            void = (objections & _NOT_TB != 0) & (standing & _NOT_TB == 0)
            lost = precedence.overruled(standing, objections) & (table[0] != NOT_FOUND).take(index)
            self.dropped |= lost & void & (table[1] | table[2] != 0).take(index)
            self.dropped_resistant |= lost & void & (table[1] != 0).take(index)
            index = np.where(lost, table.shape[1], index)
            table = np.column_stack([table, CellResult()])
            standing[lost] |= _YIELDS
        tally(cells.unmapped, cells.column, [one is None for one in cells.findings], rows, void)
        np.maximum(self.tb, table[0].astype(np.int8).take(index), out=self.tb)
        if table[1].any():
            self.resistant |= table[1].take(index)
        if table[2].any():
            self.susceptible |= table[2].take(index)
        # A row yields to an objection only if all its findings do.
        self.standing = (self.standing | standing & ~_YIELDS) & (standing | ~_YIELDS)

    def add_listing(self, bits: "Bits") -> None:
        """A row of a register of resistant patients is R, unless it gives a result of its own."""
        listed = bits.mask(LISTED_DRUG, LISTED)
        own = sum(1 << bit for bit, one in enumerate(bits.sources) if one.drug == LISTED_DRUG)
        self.resistant[(self.resistant | self.susceptible) & own == 0] |= listed

    def columns(self) -> dict[str, pa.Array]:
        return {
            "tb": pa.array(_TB_VALUES.take(self.tb), mask=self.tb == SILENT),
            "resistant": pa.array(self.resistant),
            "susceptible": pa.array(self.susceptible),
            "standing": pa.array(self.standing),
        }


class Bits:
    """Gives each drug and source its bit."""

    def __init__(self) -> None:
        self._bits: dict[tuple[str, str], int] = {}

    @property
    def sources(self) -> list[ResultSource]:
        return [ResultSource(drug=drug, source=source) for drug, source in self._bits]

    def mask(self, drug: str, source: str) -> int:
        bits = [self._bits.setdefault((one, source), len(self._bits)) for one in with_class(drug)]
        if len(self._bits) > limits.RESULT_SOURCES:
            raise InputError(
                f"it has more than {limits.RESULT_SOURCES} pairs of a drug and a test. Leave some "
                "out with `ignore_columns`, or give tests one name with `codes`."
            )
        return sum(1 << bit for bit in bits)

    def encode(
        self,
        parsed: ParsedResult,
        text: str,
        test: str,
        source: str,
        method: str | None,
        otherwise: int = SILENT,
    ) -> CellResult:
        """From a cell's `text`. Its `test` is one of the TB tests, or blank for a drug."""
        masks = {"R": 0, "S": 0, None: 0}
        for drug, call in parsed.calls.items():
            masks[call] |= self.mask(drug, source)
        tb = {True: FOUND, False: NOT_FOUND, None: otherwise}[parsed.found]
        tb = FOUND if masks["R"] or masks["S"] else tb
        if tb in (SILENT, IMPLIED):
            return CellResult(tb)
        if test in ("smear", "culture", "xpert"):
            method = "cartridge" if test == "xpert" else "isolate"
        elif is_detection(fold(text)) and (method is None or parsed.found is not None):
            method = "cartridge"
        standing = precedence.standing_of(test, method, parsed.found, parsed.names_species)
        return CellResult(tb, masks["R"], masks["S"], standing)


class ResultColumns:
    """A column for each drug or test."""

    def __init__(self, layout: Layout, settings: ReadingConfig, bits: Bits) -> None:
        self._bits, self._headers = bits, layout.headers
        self._coders: dict[int, dict[str, Coder[ParsedResult]]] = {}
        self._unmapped: dict[int, UnmappedValues] = {}
        by_header: dict[str, UnmappedValues] = {}  # a pattern may match one header twice
        tests = [name for name in TB_TESTS if name in layout.fields]
        # With no TB test in the file, a row is there because its patient has TB.
        self.unless_tested = SILENT if tests or "result" in layout.fields else IMPLIED
        for name in [*sorted(layout.drugs), *tests, *["species"] * layout.has("species")]:
            is_drug = name in layout.drugs
            strict = is_drug or name == "xpert" or (name in tests and layout.role == "laboratory")
            for at in layout.fields[name]:
                header = layout.headers[at]
                coder = Coder(name, header, settings, result_reader(name, header))
                self._coders.setdefault(at, {})[name] = coder
                unmapped = UnmappedValues(header, choices(name), strict)
                self._unmapped[at] = by_header.setdefault(header, unmapped)
                if is_drug:
                    bits.mask(name, header)
        self.unmapped = list(by_header.values())

    def read(self, rows: Rows) -> list[Cells]:
        return [
            Cells(rows[at], [self._finding(at, text) for text in rows[at].values], unmapped)
            for at, unmapped in self._unmapped.items()
        ]

    def _finding(self, at: int, text: str) -> CellResult | None:
        parsed = ParsedResult()
        for coder in self._coders[at].values():
            if (meaning := coder.meaning(text)) is UNKNOWN:
                return None
            parsed |= meaning
        test = next((name for name in TB_TESTS if name in self._coders[at]), "")
        header = self._headers[at]
        return self._bits.encode(parsed, text, test, header, method_named(header))
