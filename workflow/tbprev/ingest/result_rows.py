"""One row a test: `drug` or `test` says what was tested, and `result` what was found."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from tbprev.config.reading import TB_TESTS, ReadingConfig
from tbprev.ingest.codes import UNKNOWN, Coder, first_filled, tally
from tbprev.ingest.columns import Layout
from tbprev.ingest.formats.table import Distinct, Rows
from tbprev.ingest.parsed_results import ANY_DRUG, ParsedResult, result_reader
from tbprev.ingest.results import IMPLIED, SILENT, Bits, CellResult, Cells
from tbprev.ingest.unmapped import UnmappedValues
from tbprev.ingest.values import Unknown, choices
from tbprev.ingest.words import (
    drug_named,
    fold,
    header_key,
    header_words,
    meanings,
    means_missing,
    method_named,
    tb_test_named,
    tidy,
    vocabulary,
)


def read_subject(own_drugs: list[str], text: str) -> str | None:
    """A drug or a TB test."""
    own = {header_key(drug): drug for drug in own_drugs}
    known = own.get(header_key(text)) or drug_named(text) or tb_test_named(text)
    if known or means_missing(fold(text)):
        return known
    beside = {*map(fold, vocabulary()["drug_qualifiers"]), *meanings("methods")}
    if drug := drug_named(" ".join(word for word in header_words(text) if word not in beside)):
        return drug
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
            (name, layout.fields[name]) for name in ("drug", "test") if name in layout.fields
        ]
        readers: list[Callable[[str], str | None]] = [
            partial(read_subject, settings.drugs),
            _read_method,
        ]
        self._names = [
            (own, Coder(name, layout.headers[own[0]], settings, read))
            for (name, own), read in zip(columns, readers, strict=False)
        ]
        self._settings = settings
        self._coders: dict[tuple[str, str], Coder[ParsedResult]] = {}
        self._results = {
            at: UnmappedValues(layout.headers[at], choices("result"), True)
            for at in layout.fields["result"]
        }
        self._source = layout.headers[layout.fields["result"][0]]
        self._unnamed = UnmappedValues(layout.headers[columns[0][1][0]], choices("drug"), True)
        self.unmapped = [self._unnamed, *self._results.values()]

    def _is_drug(self, name: str | None) -> bool:
        return name in vocabulary()["drugs"] or name in self._own_drugs

    def read(self, rows: Rows) -> list[Cells]:
        naming, *others = (first_filled([rows[at] for at in own]) for own, _ in self._names)
        named = self._names[0][1].meanings(naming)
        tally(self._unnamed, naming, [name is UNKNOWN for name in named], rows)
        method = others[0] if others else Distinct(pa.array([""]), np.zeros(len(rows), np.intp))
        methods = self._names[1][1].meanings(method) if others else [None]
        kinds, index = naming.paired_with(method)
        kind = Distinct(pa.nulls(len(kinds)), index)
        columns = []
        for at, unmapped in self._results.items():
            pairs, index = kind.paired_with(rows[at])
            findings: list[CellResult | None] = []
            for which, value in pairs:
                one, other = kinds[which]
                name, label = named[one], naming.values[one]
                # A name that the config calls `missing` is a test of something else.
                if name is UNKNOWN or (name is None and not means_missing(fold(label))):
                    findings.append(CellResult())
                    continue
                text, label = rows[at].values[value], f"{label} {method.values[other]}"
                parsed = self._coder(unmapped.header, name, label).meaning(text)
                findings.append(self._encode(name, methods[other], label, parsed, text))
            texts = rows[at].dictionary.take([value for _, value in pairs])
            columns.append(Cells(Distinct(texts, index), findings, unmapped))
        return columns

    def _coder(self, header: str, name: str | None, label: str) -> Coder[ParsedResult]:
        """Of a test's name, only whether it is an Xpert or about resistance bears on a value."""
        cartridge = name == "xpert" or method_named(label) == "cartridge"
        hints = "xpert " * cartridge + "resistance" * ("resist" in fold(label))
        if (header, hints) not in self._coders:
            read = result_reader("result", hints)
            self._coders[header, hints] = Coder("result", header, self._settings, read)
        return self._coders[header, hints]

    def _encode(
        self, name: str | None, method: str | None, label: str, parsed: ParsedResult, text: str
    ) -> CellResult | None:
        """None where the result does not fit the test, as with `positive` for a drug."""
        subject = name or method
        source = (method if not self._is_drug(method) else None) or self._source
        by = method_named(f"{label} {method}")
        if subject and self._is_drug(subject):
            self._bits.mask(subject, source)
            if parsed is UNKNOWN:
                return None
            no_tb = parsed.found is False and (parsed.names_species or (by and fold(text) == "n"))
            if parsed and not (parsed.calls or no_tb):
                return None
            return self._bits.encode(_about(subject, parsed), text, "", source, by, IMPLIED)
        if parsed is UNKNOWN or (ANY_DRUG in parsed.calls and subject != "xpert"):
            return None
        parsed = _about("rifampicin", parsed)
        if subject in TB_TESTS:
            # A test that is called just `MTB` is a molecular one, unless it names a species.
            by = by or ("cartridge" if subject == "tb" and not parsed.names_species else None)
            return self._bits.encode(parsed, text, subject, subject, by)
        if subject and parsed and not (parsed.calls or parsed.names_species):
            return None  # positive, but perhaps for something else
        return self._bits.encode(parsed, text, "", source, by, SILENT if subject else IMPLIED)


def _about(drug: str, parsed: ParsedResult) -> ParsedResult:
    calls = {drug if name == ANY_DRUG else name: call for name, call in parsed.calls.items()}
    return replace(parsed, calls=calls)
