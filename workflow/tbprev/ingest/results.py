"""Drug results and TB tests, from a column each or from one row a test, as bits."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tbprev.config.reading import TB_TESTS, ReadingConfig
from tbprev.errors import InputError
from tbprev.ingest import limits
from tbprev.ingest.codes import UNKNOWN, Coder, tally
from tbprev.ingest.columns import Layout
from tbprev.ingest.formats.table import Rows
from tbprev.ingest.records import TB_FOUND, TB_IMPLIED, TB_NOT_FOUND, ResultSource
from tbprev.ingest.unmapped import UnmappedValues
from tbprev.ingest.values import ParsedResult, choices, result_reader
from tbprev.ingest.words import with_class

# What a row says of TB. Of several tests in a row, the highest stands.
SILENT, IMPLIED, NOT_FOUND, FOUND = range(4)
_TB_VALUES = np.array([0, TB_IMPLIED, TB_NOT_FOUND, TB_FOUND], np.int8)


@dataclass
class Findings:
    """For each row."""

    tb: np.ndarray
    resistant: np.ndarray
    susceptible: np.ndarray

    @classmethod
    def none(cls, size: int) -> "Findings":
        return cls(np.zeros(size, np.int8), np.zeros(size, np.int64), np.zeros(size, np.int64))

    def add(self, for_each_value: list[tuple[int, int, int]], index: np.ndarray) -> None:
        tb, resistant, susceptible = np.array(for_each_value, np.int64).reshape(-1, 3).T
        np.maximum(self.tb, tb.astype(np.int8).take(index), out=self.tb)
        if resistant.any():
            self.resistant |= resistant.take(index)
        if susceptible.any():
            self.susceptible |= susceptible.take(index)

    def columns(self) -> dict[str, pa.Array]:
        return {
            "tb": pa.array(_TB_VALUES.take(self.tb), mask=self.tb == SILENT),
            "resistant": pa.array(self.resistant),
            "susceptible": pa.array(self.susceptible),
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
        self, said: ParsedResult, source: str, otherwise: int = SILENT
    ) -> tuple[int, int, int]:
        masks = {"R": 0, "S": 0, None: 0}
        for drug, call in said.items():
            if drug != "tb":
                masks[call] |= self.mask(drug, source)
        tb = {"yes": FOUND, "no": NOT_FOUND, None: otherwise}[said.get("tb")]
        return FOUND if masks["R"] or masks["S"] else tb, masks["R"], masks["S"]


class ResultColumns:
    """A column for each drug or test."""

    def __init__(self, layout: Layout, settings: ReadingConfig, bits: Bits) -> None:
        self._bits, self._headers = bits, layout.headers
        self._coders: dict[int, list[Coder[ParsedResult]]] = {}
        self._unmapped: dict[int, UnmappedValues] = {}
        self._verdicts = layout.fields.get("tb", [])
        self.overruled = False
        tests = [name for name in TB_TESTS if name in layout.fields]
        # With no TB test in the file, a row is there because its patient has TB.
        self._unless_tested = SILENT if tests or "result" in layout.fields else IMPLIED
        for name in [*sorted(layout.drugs), *tests]:
            is_drug = name in layout.drugs
            read = result_reader(name)
            strict = is_drug or name == "xpert" or layout.role == "laboratory"
            for at in layout.fields[name]:
                header = layout.headers[at]
                self._coders.setdefault(at, []).append(Coder(name, header, settings, read))
                self._unmapped.setdefault(at, UnmappedValues(header, choices(name), strict))
                if is_drug:
                    bits.mask(name, header)
        self.unmapped = list(self._unmapped.values())

    def read(self, rows: Rows) -> Findings:
        findings = Findings.none(len(rows))
        findings.tb[:] = self._unless_tested
        for at in self._verdicts:
            self._add(findings, rows, at)
        # With no TB in the specimen, "resistance not detected" says nothing.
        empty = findings.tb == NOT_FOUND if self._verdicts else None
        for at in self._coders:
            if at not in self._verdicts:
                self._add(findings, rows, at, empty)
        if empty is not None:
            self.overruled |= bool((findings.resistant | findings.susceptible)[empty].any())
            findings.tb[empty] = NOT_FOUND
            findings.resistant[empty] = findings.susceptible[empty] = 0
        return findings

    def _add(
        self, findings: Findings, rows: Rows, at: int, ignored: np.ndarray | None = None
    ) -> None:
        column = rows[at]
        readings = list(zip(*(coder.meanings(column) for coder in self._coders[at]), strict=True))
        unknown = [UNKNOWN in one for one in readings]
        tally(self._unmapped[at], column, unknown, rows, ignored)
        encoded = [
            self._bits.encode({} if unread else _together(one), self._headers[at])
            for one, unread in zip(readings, unknown, strict=True)
        ]
        findings.add(encoded, column.index)


def _together(readings: tuple[ParsedResult, ...]) -> ParsedResult:
    said: ParsedResult = {}
    for reading in readings:
        said |= {name: call for name, call in reading.items() if call or name not in said}
    return said
