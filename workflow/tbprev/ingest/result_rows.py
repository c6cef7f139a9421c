"""One row a test: `drug` or `test` says what was tested, and `result` what was found."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow as pa

from tbprev.config.reading import TB_TESTS, ReadingConfig
from tbprev.ingest.codes import UNKNOWN, Coder, tally
from tbprev.ingest.columns import Layout
from tbprev.ingest.formats.table import Distinct, Rows
from tbprev.ingest.results import IMPLIED, SILENT, Bits, Findings
from tbprev.ingest.unmapped import UnmappedValues
from tbprev.ingest.values import ParsedResult, Unknown, choices, read_any_result
from tbprev.ingest.words import (
    drug_named,
    fold,
    header_key,
    means_missing,
    tb_test_named,
    tidy,
    vocabulary,
)

_ANY_DRUG = "drug"  # stands for the row's drug in a reading of R or S


def read_subject(own_drugs: list[str], text: str) -> str | None:
    """A drug or a TB test."""
    own = {header_key(drug): drug for drug in own_drugs}
    known = own.get(header_key(text)) or drug_named(text) or tb_test_named(text)
    if known or means_missing(fold(text)):
        return known
    raise Unknown


def _read_method(text: str) -> str | None:
    """Beside a `drug` column, a `test` may be any method."""
    try:
        return read_subject([], text)
    except Unknown:
        return tidy(text)


class ResultRows:
    def __init__(self, layout: Layout, settings: ReadingConfig, bits: Bits) -> None:
        self._bits = bits
        self._own_drugs = settings.drugs
        columns = [
            (name, layout.fields[name][0]) for name in ("drug", "test") if name in layout.fields
        ]
        readers: list[Callable[[str], str | None]] = [
            partial(read_subject, settings.drugs),
            _read_method,
        ]
        self._names = [
            (at, Coder(name, layout.headers[at], settings, read))
            for (name, at), read in zip(columns, readers, strict=False)
        ]
        self._results = {
            at: (
                Coder("result", layout.headers[at], settings, partial(read_any_result, _ANY_DRUG)),
                UnmappedValues(layout.headers[at], choices("result"), True),
            )
            for at in layout.fields["result"]
        }
        self._source = layout.headers[layout.fields["result"][0]]
        self._unnamed = UnmappedValues(layout.headers[columns[0][1]], choices("drug"), True)
        self.unmapped = [self._unnamed, *(one for _, one in self._results.values())]

    def _is_drug(self, name: str | None) -> bool:
        return name in vocabulary()["drugs"] or name in self._own_drugs

    def read(self, rows: Rows, findings: Findings) -> None:
        naming, *others = (rows[at] for at, _ in self._names)
        named = self._names[0][1].meanings(naming)
        tally(self._unnamed, naming, [name is UNKNOWN for name in named], rows)
        method = others[0] if others else Distinct(pa.array([""]), np.zeros(len(rows), np.intp))
        methods = self._names[1][1].meanings(method) if others else [None]
        pairs, index = naming.paired_with(method)
        # A name that the config calls `missing` is a test of something else.
        foreign = [
            name is UNKNOWN or (name is None and not means_missing(fold(text)))
            for name, text in zip(named, naming.values, strict=True)
        ]
        kinds = [None if foreign[one] else (named[one], methods[other]) for one, other in pairs]
        kind = Distinct(pa.nulls(len(pairs)), index)
        for at, (coder, unmapped) in self._results.items():
            said = coder.meanings(rows[at])
            pairs, index = kind.paired_with(rows[at])
            encoded = [self._encode(kinds[one], said[other]) for one, other in pairs]
            texts = rows[at].dictionary.take([other for _, other in pairs])
            tally(unmapped, Distinct(texts, index), [one is None for one in encoded], rows)
            findings.add([one or (SILENT, 0, 0) for one in encoded], index)

    def _encode(
        self, kind: tuple[str | None, str | None] | None, said: ParsedResult
    ) -> tuple[int, int, int] | None:
        """None where the result does not fit the test, as with `positive` for a drug."""
        if kind is None:
            return SILENT, 0, 0
        subject = kind[0] or kind[1]
        source = (kind[1] if not self._is_drug(kind[1]) else None) or self._source
        if subject and self._is_drug(subject):
            self._bits.mask(subject, source)
            if said is UNKNOWN or said == {"tb": "yes"} or said == {"tb": "no"}:
                return None
            calls = {subject if name == _ANY_DRUG else name: call for name, call in said.items()}
            return self._bits.encode(calls, source, IMPLIED)
        if said is UNKNOWN or (_ANY_DRUG in said and subject != "xpert"):
            return None
        calls = {"rifampicin" if name == _ANY_DRUG else name: call for name, call in said.items()}
        if subject in TB_TESTS:
            return self._bits.encode(calls, subject)
        if subject and set(said) == {"tb"}:  # positive, but perhaps for something else
            return None
        return self._bits.encode(calls, source, SILENT if subject else IMPLIED)
