"""Which column is likely to be what. These are only ever shown to the user, never acted on."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import partial

from tbprev.config.reading import IDENTIFIERS, ONE_ROW_A_TEST, PLACES
from tbprev.ingest import contents, limits
from tbprev.ingest.date_columns import PARTS, is_year, part_of_year
from tbprev.ingest.date_text import DateParser, is_date
from tbprev.ingest.parsed_results import result_reader
from tbprev.ingest.result_rows import read_subject
from tbprev.ingest.sample import MOST, Test, Values, header_phrases, header_rank, share_of
from tbprev.ingest.values import level_reader, read_age, read_count
from tbprev.ingest.words import drug_named, fold, header_words, means_missing
from tbprev.ingest.xpert import read_xpert

_FEW_CODES = 15
_MAY_BE_NAMED = (*PLACES, "drug", "test", "cases")  # as in "nombre de cas"
_RESULT_LIKE = re.compile(r".{1,3}|.*(resist|sens|susc|detect|posit|negat|\brr\b|mdr).*")


@dataclass
class Guesses:
    columns: dict[str, list[str]] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    follow_up: list[str] = field(default_factory=list)
    totals: dict[str, str] = field(default_factory=dict)


def _is(header: str, topic: str) -> bool:
    return header_rank(header, topic) is not None


def suggests_something(header: str) -> bool:
    fits = any(_is(header, name) for name in header_phrases()["names"])
    return len(header_words(header)) < 6 and (fits or bool(_drugs_of(header)))


def _drugs_of(header: str) -> list[str]:
    return contents.drugs_in(header) or contents.usual_drugs(header)


def _is_age(age_format: str, text: str) -> bool:
    return read_age(age_format, text) is not None


def _is_count(text: str) -> bool:
    return read_count(text) is not None


def _is_birth_date(text: str) -> bool:
    return is_date(text) or bool(DateParser(of_birth=True).parse(text, "day_first")[0])


def _fits(name: str, values: Values) -> bool:
    if name in IDENTIFIERS:
        return len(values) > values.total() / 50
    if name in PLACES:
        return 1 < len(values) <= limits.LEVELS_BY_FACTOR[name] and share_of(values, is_date) < MOST
    tests: dict[str, list[Test]] = {
        "date": [is_date, is_year],
        "birth_date": [_is_birth_date],
        **{part: [partial(part_of_year, part)] for part in PARTS},
        "age": [partial(_is_age, "years"), partial(_is_age, "sinan")],
        "age_group": [lambda text: len(values) <= 30 and any(map(str.isdigit, text))],
        "cases": [_is_count],
        **{kind: [partial(read_subject, [])] for kind in ("drug", "test")},
    }
    if name in tests:
        least = 0.3 if name in ("drug", "test") else MOST
        return any(share_of(values, test) >= least for test in tests[name])
    few = 0 < len(set(map(fold, values))) <= (100 if name == "result" else _FEW_CODES)
    return few and share_of(values, is_date) < MOST


def guess_columns(samples: dict[str, Values], settled: dict[str, Values]) -> Guesses:
    """From the values of the columns that are not read yet, and of the names that have theirs."""
    free = {
        header: Counter({text: n for text, n in values.items() if not means_missing(fold(text))})
        for header, values in samples.items()
        if header and "*" not in header
        if _is(header, "birth_date") or not _is(header, "never")
    }
    guesses = Guesses()
    has_results = any(map(drug_named, settled)) or "result" in settled
    if not has_results and "cases" not in settled:
        _guess_totals(free, guesses)
    if not guesses.totals:
        _guess_results(free, guesses, settled)
    wide = any(map(drug_named, [*settled, *guesses.columns]))
    for name in header_phrases()["names"]:
        had = {*settled, *guesses.columns}
        date = samples[guesses.columns["date"][0]] if "date" in guesses.columns else None
        if name in had or not _is_of_use(name, had, wide, date or settled.get("date"), guesses):
            continue
        found = _candidates(name, free)
        if name == "facility" and not found and "region" in guesses.columns:
            found = sorted(_candidates("region", free), key=lambda header: -len(free[header]))
            guesses.remarks[name] = "no facility was found, so a smaller area stands in"
        if found:
            guesses.columns[name] = found[:1]
            if name != "district":  # which may stand in for the facility too
                del free[found[0]]
            if found[1:] and name != "region":
                guesses.remarks.setdefault(name, f"or {', '.join(found[1:4])}")
    had = {*settled, *guesses.columns}
    if "result" not in had or not had & {"drug", "test"}:
        for name in ONE_ROW_A_TEST:
            guesses.columns.pop(name, None)
    return guesses


def _is_of_use(name: str, had: set[str], wide: bool, date: Values | None, guesses: Guesses) -> bool:
    if name in PARTS:
        return bool(date) and share_of(date or Counter(), is_year) >= MOST and not had & {*PARTS}
    if name == "birth_date":
        return "date" in had and "age" not in had
    if guesses.totals and name in ("cases", *IDENTIFIERS, *ONE_ROW_A_TEST):
        return False
    return not (wide and name in ONE_ROW_A_TEST)


def _guess_totals(free: dict[str, Values], guesses: Guesses) -> None:
    """Three columns of counts, each of which sums to less than the one before."""
    counts = {
        header: sum(rows * (read_count(text) or 0) for text, rows in values.items())
        for header, values in free.items()
        if values and all(re.fullmatch(r"\d{1,8}", fold(text)) for text in values)
    }
    found: dict[str, str] = {}
    for name in ("tested", "resistant", "cases"):
        named = [one for one in counts if _is(one, f"count_{name}") and one not in found.values()]
        if not named:
            return
        found[name] = (min if name == "resistant" else max)(named, key=counts.__getitem__)
    cases, tested, resistant = (counts[found[name]] for name in ("cases", "tested", "resistant"))
    # Codes of patients' rows are small, and counts of cases are not.
    if cases >= tested > resistant and max(int(fold(text)) for text in free[found["cases"]]) > 9:
        guesses.totals = {name: found[name] for name in ("cases", "tested", "resistant")}
        for header in found.values():
            del free[header]


def _guess_results(free: dict[str, Values], guesses: Guesses, settled: dict[str, Values]) -> None:
    one_row_a_test = bool(_candidates("drug", free) or _candidates("test", free))
    one_row_a_test = "result" in settled or (one_row_a_test and bool(_candidates("result", free)))
    unnamed = []
    for header, values in list(free.items()):
        names = _gives(header, values, one_row_a_test)
        if names and contents.is_follow_up(header):
            guesses.follow_up.append(header)
        elif names and names[0] not in ("species", "xpert") and not _names_its_test(header, values):
            unnamed.append(header)
            continue
        elif names and not (names == ["species"] and {"species", "tb"} & set(settled)):
            for name in names:
                guesses.columns.setdefault(name, []).append(header)
                if drug_named(name) and share_of(values, result_reader(name, header)) <= 0.5:
                    guesses.remarks[name] = "check: results, not prescriptions?"
        if names:
            del free[header]
    if unnamed and not one_row_a_test and "rifampicin" not in {*settled, *guesses.columns}:
        guesses.columns["rifampicin"] = unnamed[:1]
        others = "".join(f", or {header}" for header in unnamed[1:4])
        guesses.remarks["rifampicin"] = f"check: is it about rifampicin?{others}"
        del free[unnamed[0]]


def _names_its_test(header: str, values: Values) -> bool:
    named = contents.drugs_in(header) or _is(header, "molecular") or _is(header, "phenotypic")
    return bool(named) or _holds_strings(values)


def _holds_strings(values: Values) -> bool:
    return share_of(values, lambda text: read_xpert(fold(text))) > 0.5


def _gives(header: str, values: Values, one_row_a_test: bool) -> list[str]:
    """The drugs or tests whose results a column seems to hold."""
    if one_row_a_test and _is(header, "result") and not contents.drugs_in(header):
        return []
    if contents.holds_species(values):
        return ["species"]
    if contents.holds_tb_calls(header, values):
        return ["xpert"]
    drugs = _drugs_of(header)
    if contents.holds_results(values) or _holds_strings(values):
        return drugs or ["rifampicin"]
    if _is(header, "procedure") or _is(header, "naming") or not _fits("rifampicin", values):
        return []
    if contents.holds_categories(values):
        return drugs or ["rifampicin"]
    return drugs if share_of(values, lambda text: _RESULT_LIKE.fullmatch(fold(text))) > 0.3 else []


def _candidates(name: str, free: dict[str, Values]) -> list[str]:
    ranks = {}
    for header, values in free.items():
        personal = name not in _MAY_BE_NAMED and _is(header, "naming")
        personal |= name != "birth_date" and _is(header, "birth_date")
        rank = header_rank(header, name)
        if rank is None and name in ("sex", "history") and len(values) > 1:
            rank = 100 if share_of(values, level_reader(name)) > 0.95 else None
        if rank is not None and not personal and _fits(name, values):
            ranks[header] = rank
    return sorted(ranks, key=lambda header: (ranks[header], len(header)))
