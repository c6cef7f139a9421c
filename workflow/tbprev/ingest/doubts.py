"""What a file's first rows suggest is being missed or mistaken. Nothing here is acted on."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from tbprev.config.reading import ReadingConfig
from tbprev.ingest import contents, limits
from tbprev.ingest.columns import Layout, is_interpreted, matches
from tbprev.ingest.date_text import is_date
from tbprev.ingest.identity import as_setting, is_repeating_identifier, people, unique_only_within
from tbprev.ingest.records import UNREAD_RESULTS
from tbprev.ingest.sample import MOST, FirstRows, header_rank
from tbprev.ingest.species import is_tb_species
from tbprev.ingest.unmapped import yaml_word
from tbprev.ingest.words import fold, header_words, meanings, means_no_result, method_named
from tbprev.ingest.xpert import is_detection

_DATE_WORDS = {"date", "dt", "data", "fecha", "year", "annee", "ano", "quarter", "period"}


def doubts(sample: FirstRows, layout: Layout, settings: ReadingConfig) -> list[str]:
    unread = unread_columns(layout, settings)
    found = [*_undated(layout)]
    if not layout.totals:
        found += [*_results(sample, layout, unread), *_follow_up(layout)]
        found += _negative_yet_susceptible(sample, layout)
    if not layout.of_counts:
        found += _identifiers(sample, layout, settings, unread)
    return found


def unread_columns(layout: Layout, settings: ReadingConfig) -> list[int]:
    read = set(layout.positions)
    return [
        at
        for at, header in enumerate(layout.headers)
        if header and at not in read and not is_interpreted(header, layout.headers)
        if not any(matches(one, header) for one in settings.ignore_columns)
    ]


def fallback_dates(sample: FirstRows, dates: list[int], unread: list[int]) -> list[int]:
    """Columns of dates that are filled in where those read are too often blank."""
    blank = ~np.any([sample.filled(at) for at in dates], axis=0)
    if blank.sum() <= limits.REJECTED_SHARE * len(sample):
        return []
    ranks = {at: header_rank(sample.headers[at], "date") for at in unread}
    named = [at for at in unread if ranks[at] is not None]
    found = []
    for at in sorted(named, key=lambda at: ranks[at] or 0):
        personal = header_rank(sample.headers[at], "never") is not None
        if not personal and sample.share(at, is_date) >= MOST and (blank & sample.filled(at)).any():
            found.append(at)
            blank &= ~sample.filled(at)
    return found


def _undated(layout: Layout) -> Iterator[str]:
    dated = sorted(one for one in layout.headers if _DATE_WORDS & set(header_words(one)))
    if dated and "date" not in layout.fields:
        yield f"No dates were read. To use {dated[0]} or another, name it in `columns.date`."


def _results(sample: FirstRows, layout: Layout, unread: list[int]) -> Iterator[str]:
    tested = np.zeros(len(sample), bool)
    for name in (*layout.drugs, "result", "xpert"):
        for at in layout.fields.get(name, []):
            tested |= sample.where(at, lambda text: not means_no_result(fold(text)))
    # A microbiology export has results for every other antibiotic too.
    identified = "tb" in layout.fields or layout.has("species")
    about_drugs, mend = [], "or else list it in `ignore_columns`"
    for at in unread:
        header, values = layout.headers[at], sample.values(at)
        if not identified and contents.holds_species(values):
            if not sample.whole or any(is_tb_species(fold(text)) is False for text in values):
                yield (
                    f"Column `{header}` names species and was not read, so other species count "
                    f"as TB. Write `columns: {{species: {yaml_word(header)}}}`, {mend}."
                )
        elif contents.holds_tb_calls(header, values):
            if (sample.where(at, contents.says_no_tb) & tested).any():
                yield (
                    f"Column `{header}` was not read, and says that no TB was found in rows that "
                    f"have a drug result. Write `columns: {{xpert: {yaml_word(header)}}}`, {mend}."
                )
        elif contents.drugs_in(header) or "eth" in header_words(header):
            about_drugs.append(header)
        elif not identified and not contents.is_follow_up(header):
            holds = contents.holds_results(values) or contents.holds_categories(values)
            about_drugs += [header] * bool(holds and (sample.filled(at) & ~tested).any())
    if about_drugs:
        yield (
            f"{UNREAD_RESULTS}: {', '.join(sorted(about_drugs))}. "
            "Name them in `columns` if they hold baseline results, or else in `ignore_columns`."
        )


def negatives_with_results(sample: FirstRows, layout: Layout) -> int | None:
    """The `xpert` column, if most of its negative rows have a plain S that no culture explains."""

    def is_plain_s(text: str) -> bool:
        return meanings("results").get(fold(text)) == "S" and not is_detection(fold(text))

    for at in layout.fields.get("xpert", []) if "tb" not in layout.fields else ():
        negative = sample.where(at, contents.says_no_tb)
        for other in layout.fields.get("rifampicin", []):
            both = (negative & sample.where(other, is_plain_s)).sum()
            if both >= max(5, MOST * negative.sum()) and not method_named(layout.headers[other]):
                return at
    return None


def _negative_yet_susceptible(sample: FirstRows, layout: Layout) -> Iterator[str]:
    if (at := negatives_with_results(sample, layout)) is not None:
        yield (
            f"Most rows in which `{layout.headers[at]}` found no TB are susceptible, and were "
            "counted as a culture's results. If they are that test's own, they say nothing: write "
            f"`columns: {{tb: {yaml_word(layout.headers[at])}}}` and `role: {layout.role}`."
        )


def _follow_up(layout: Layout) -> Iterator[str]:
    read = {layout.headers[at] for drug in layout.drugs for at in layout.fields[drug]}
    for header in sorted(filter(contents.is_follow_up, read)):
        yield (
            f"Column `{header}` seems to hold follow-up results, and was read as baseline. "
            "Resistance acquired in treatment would inflate the estimate. If so, take it out of "
            "`columns` and list it in `ignore_columns`."
        )


def _identifiers(
    sample: FirstRows, layout: Layout, settings: ReadingConfig, unread: list[int]
) -> Iterator[str]:
    if "patient_id" not in layout.fields:
        yield from islice(_unread_identifiers(sample, layout, unread), 1)
        return
    place = unique_only_within(people(sample, layout), "patient_id")
    if place and not settings.patient_id_within:
        yield (
            f"The same `patient_id` seems to mean a different patient in each {' and '.join(place)}"
            f", so patients may have been merged. Set `patient_id_within: {as_setting(place)}`."
        )


def _unread_identifiers(sample: FirstRows, layout: Layout, unread: list[int]) -> Iterator[str]:
    for at in unread:
        if not is_repeating_identifier(sample, layout, at):
            continue
        frame, header = people(sample, layout, patient_id=at), layout.headers[at]
        place = unique_only_within(frame, "patient_id")
        if place and not frame.dropna(subset="patient_id").duplicated(["patient_id", *place]).any():
            continue
        within = f" and `patient_id_within: {as_setting(place)}`" if place else ""
        yield (
            f"Column `{header}` seems to identify patients who have several rows, and each row was "
            f"counted as a case. Write `columns: {{patient_id: {yaml_word(header)}}}`{within}, or "
            "else list it in `ignore_columns`."
        )


def undated_rows(sample: FirstRows, layout: Layout, settings: ReadingConfig) -> Iterator[str]:
    """For a file that is refused: rows without a date may be further rows of a patient."""
    dates = layout.fields.get("date", [])
    if not (dates and (others := fallback_dates(sample, dates, unread_columns(layout, settings)))):
        return
    headers = ", ".join(yaml_word(layout.headers[at]) for at in [*dates, *others])
    mend, why = f"date: [{headers}]", ""
    for at in [] if "patient_id" in layout.fields else layout.fields.get("record_id", []):
        if is_repeating_identifier(sample, layout, at):
            mend += f", patient_id: {yaml_word(layout.headers[at])}"
            why = f", and `{layout.headers[at]}` repeats as a patient's would"
    yield f"the undated rows have a date in another column{why}. Write `columns: {{{mend}}}`."
