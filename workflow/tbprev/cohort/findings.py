"""Warnings, and notes of what was inferred. They are published, so they quote no counts."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import combinations

import pandas as pd

from tbprev.cohort import drug_tables, quality_tables
from tbprev.cohort.plan import CountingPlan, days_covered, file_has
from tbprev.cohort.record_ids import can_replace
from tbprev.config.reading import IDENTIFIERS
from tbprev.storage import Tables

Finding = tuple[str, str, str]  # level, topic, message
WARNING, NOTE = "warning", "note"

NEARLY_ALL = 0.9
FEW_TO_JUDGE = 5
POORLY_MATCHED = 0.2  # of the laboratory's episodes
MIXED_PEOPLE = 0.1  # of the episodes that have several records
OVERRULING = 0.25  # of the resistant cases
MIX_SHIFT = 0.15  # in a source's share of the tests
TESTING_SHIFT = 1.2  # the ratio of testing shares
_SAY_WHERE = (
    " Say where the number is unique: `patient_id_within: facility`, or `district`, `region`, "
    "`year` or `file`, or a list of these."
)


def findings(
    plan: CountingPlan,
    tables: Tables,
    rows: pd.DataFrame,
    episodes: pd.DataFrame,
    patterns: pd.DataFrame,
    remarks: list[Finding],
) -> pd.DataFrame:
    """`remarks` tell of what assembling the counts found."""
    found = [
        *_results(plan, tables["drugs"], patterns),
        *_linkage(plan, tables["linkage"]),
        *_identifiers(plan, episodes),
        *_set_aside(tables["set_aside"]),
        *_overruling(plan, patterns),
        *_overlap(plan),
        *_places(plan),
        *remarks,
        *((level, "linkage", message) for message, level in plan.matching.items()),
        *_dates(plan, tables["reporting"]),
        *_assay_shift(tables["assay_mix"], patterns),
        *_reporting(plan, tables["reporting"]),
        *_blanks(tables["missingness"]),
        *_reading(plan),
        *_counting(plan, rows),
    ]
    found.sort(key=lambda finding: finding[0] != WARNING)
    return pd.DataFrame(found, columns=["level", "topic", "message"], dtype="str")


def listed(names: Iterable[str], most: int = 6) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:most]) + (" and others" if len(names) > most else "")


def _results(plan: CountingPlan, drugs: pd.DataFrame, patterns: pd.DataFrame) -> Iterator[Finding]:
    with_result = (patterns["resistant"] | patterns["susceptible"]) != 0
    share = patterns["cases"][with_result].sum() / patterns["cases"].sum()
    # A laboratory's export of molecular tests has a few indeterminate ones, and still no untested.
    laboratory_alone = all(metadata.role == "laboratory" for metadata in plan.main_files)
    if share >= (NEARLY_ALL if laboratory_alone else 1 - drug_tables.SLIPS):
        message = (
            f"{'Every' if share == 1 else 'Nearly every'} case has a drug result, so the untested "
            "seem to be absent, and the estimates speak of tested patients alone. A notification "
            "file can supply the untested."
        )
        yield WARNING, "untested", message
    for row in drugs.itertuples():
        if row.tested >= FEW_TO_JUDGE and row.resistant >= NEARLY_ALL * row.tested:
            message = (
                f"Nearly every case tested for {row.drug} is resistant. Susceptible results seem "
                "not to be recorded; if so, its estimates are far too high. If a mark such as `-` "
                "means susceptible, say so under `codes`."
            )
            yield WARNING, "susceptible", message
    late = drugs[(drugs["late_results"] > drugs["tested"]) & (drugs["tested"] < drugs["cases"] / 2)]
    if (late["late_results"] >= FEW_TO_JUDGE).any():
        message = (
            f"More cases have a late result than a baseline one for {listed(late['drug'])}. Check "
            "that dates are those of specimens, not of reports, or see `episodes.baseline_days`."
        )
        yield WARNING, "late results", message


def _linkage(plan: CountingPlan, linkage: pd.DataFrame) -> Iterator[Finding]:
    if not plan.joined:
        bare = [metadata.name for metadata in plan.files if not metadata.results]
        if bare:
            message = (
                f"{listed(bare)}: no drug results. If another file holds these patients' results, "
                "give it `role: laboratory`, or patients found only there count as cases."
            )
            yield WARNING, "linkage", message
        return
    required = plan.settings.episodes.require_notification
    disposition = "are left out" if required else "count as cases too"
    message = (
        "Laboratory records were joined to the register by patient and date. Laboratory episodes "
        f"with no notification {disposition} (`episodes.require_notification`)."
    )
    yield NOTE, "linkage", message
    matched, _, unmatched = linkage["cases"]
    if unmatched > POORLY_MATCHED * (matched + unmatched):
        message = (
            "Many laboratory episodes match no notification. Check that both files write "
            "identifiers alike and cover the same dates and places; private/review.csv lists them."
        )
        yield WARNING, "linkage", message


def _set_aside(table: pd.DataFrame) -> Iterator[Finding]:
    for row in table[table["matters"].astype(bool)].itertuples():
        message = (
            f"Cases {row.what} are many, or unlike the rest, so they could move the answer. "
            f"{row.mend} `tbprev check` and tables/set_aside.csv count them."
        )
        yield WARNING, "set aside", message


def _overruling(plan: CountingPlan, patterns: pd.DataFrame) -> Iterator[Finding]:
    """A source whose R often stands against another's S may be of follow-up specimens."""
    for result in plan.assays:
        own, whole = plan.mask(result.drug, result.source), plan.mask(result.drug)
        counted = patterns[drug_tables.is_resistant(patterns, result.drug)]
        resistant, susceptible = (counted[k].astype("int64") for k in ("resistant", "susceptible"))
        alone = ((resistant & whole & ~own) == 0) & ((susceptible & whole & ~own) != 0)
        overruling = counted["cases"][alone].sum()
        ranked = result.source in plan.settings.episodes.source_ranking
        if overruling >= max(FEW_TO_JUDGE, OVERRULING * counted["cases"].sum()) and not ranked:
            message = (
                f"Many cases are resistant to {result.drug} by `{result.source}` alone, against "
                "another result. If it holds follow-up results, take it out of `columns`; or else "
                "rank the sources in `episodes.source_ranking`."
            )
            yield WARNING, "conflicts", message


def _identifiers(plan: CountingPlan, episodes: pd.DataFrame) -> Iterator[Finding]:
    for name in plan.lost_zeros:
        message = (
            f"Some values of `{name}` would match across files but for their leading zeros, as "
            "with 7 and 007, and were kept apart. Set `leading_zeros: ignore` to join them, or "
            "`leading_zeros: keep` to confirm."
        )
        yield WARNING, "identifiers", message
    if plan.replacement_doubt:
        yield WARNING, "identifiers", plan.replacement_doubt
    mixed = episodes["people_differ"].sum()
    if episodes["crowded"].any():
        message = (
            "Very many records share one `patient_id`, and were merged. If it stands for an "
            "unknown patient, blank it; private/review.csv says where it is."
        )
        yield WARNING, "identifiers", message
    if mixed >= FEW_TO_JUDGE and mixed > MIXED_PEOPLE * episodes["linked"].sum():
        # A file's own rows may have shown where, and its warning then says so.
        shown = any(
            "patient_id_within" in one for metadata in plan.files for one in metadata.warnings
        )
        mend = "" if shown else _SAY_WHERE
        message = (
            "Records that share a `patient_id` often differ in sex or age, so different patients "
            f"seem to have been merged.{mend}"
        )
        yield WARNING, "identifiers", message


def _overlap(plan: CountingPlan) -> Iterator[Finding]:
    files = [(metadata, days_covered(metadata)) for metadata in plan.files]
    unlinked = [
        metadata.name
        for (one, own), (other, others) in combinations(files, 2)
        if one.role == other.role and _share_dates(own, others)
        if not any(all(file_has(n, key) for n in (one, other)) for key in IDENTIFIERS)
        for metadata in (one, other)
    ]
    if unlinked:
        message = (
            f"{listed(unlinked)} may overlap, and no `record_id` or `patient_id` links them. "
            "A record that is in more than one is counted each time."
        )
        yield WARNING, "overlap", message
    if plan.overruled:
        message = (
            f"{listed(plan.overruled)}: most records were replaced by those of a file that counts "
            "as later, by its latest date or its name. That is right for an older export, but "
            "corrections would be lost. List the files in `file_order`, oldest first."
        )
        yield WARNING, "order", message
    if plan.repeating:
        message = (
            f"{listed(plan.repeating)}: a `record_id` comes more than once within the file, and "
            "each row is counted. If such rows are one case, name it as `columns.patient_id` too."
        )
        yield WARNING, "repeats", message


def _places(plan: CountingPlan) -> Iterator[Finding]:
    """Exports of one system in which a fallback stands in for a column that only some have."""
    for name in ("facility", "district"):
        sources = [n.columns[name].split(", ") for n in plan.describing_files if name in n.columns]
        if any(one[0] in other[1:] for one in sources for other in sources):
            message = (
                f"`{name}` comes from {listed(sorted(one[0] for one in sources))} in different "
                f"files, so one place may count as two. Name one that all have in `columns.{name}`."
            )
            yield WARNING, "places", message


def _share_dates(own: tuple[date, date] | None, others: tuple[date, date] | None) -> bool:
    if not (own and others):
        return own == others
    return max(own[0], others[0]) <= min(own[1], others[1])


def _dates(plan: CountingPlan, reporting: pd.DataFrame) -> Iterator[Finding]:
    if not plan.usual_dates:
        return
    if not reporting["period"].isin(plan.usual_periods).all():
        message = (
            f"A few dates lie far from the rest, outside {plan.usual_periods[0]} to "
            f"{plan.usual_periods[-1]}. Those cases are counted, but decide nothing about other "
            "records. Correct them, or leave them out with `cohort.start` and `cohort.end`."
        )
        yield WARNING, "dates", message
    extracted = plan.settings.extracted_on
    if extracted and plan.grain == "day" and plan.usual_dates[1] > extracted:
        yield WARNING, "dates", "Records are dated after `extracted_on`. Is it out of date?"


def _assay_shift(mix: pd.DataFrame, patterns: pd.DataFrame) -> Iterator[Finding]:
    """Compares the half of the tests made when testing was scarcest with the other half."""
    for drug in mix["drug"].unique() if len(mix) else []:
        tested = drug_tables.is_tested(patterns, drug)
        whole = drug_tables.sum_by(patterns, patterns["period"], tested=tested).set_index("period")
        whole = whole.loc[(whole["tested"] / whole["cases"]).sort_values(kind="stable").index]
        scarce = whole["tested"].cumsum() - whole["tested"] / 2 < whole["tested"].sum() / 2
        low, high = whole[scarce].sum(), whole[~scarce].sum()
        if not (low["tested"] and high["tested"]):
            continue
        if high["tested"] / high["cases"] < TESTING_SHIFT * low["tested"] / low["cases"]:
            continue
        for _, rows in mix[mix["drug"] == drug].groupby("source"):
            early = rows["tested"][rows["period"].map(scarce)].sum()
            later = rows["tested"].sum() - early
            shift = abs(early / low["tested"] - later / high["tested"])
            real = drug_tables.shares_differ(early, low["tested"], later, high["tested"])
            if shift > MIX_SHIFT and real:
                message = (
                    f"The mix of tests for {drug} shifts along with the testing share. If they "
                    "differ in accuracy, models will mistake that for selection."
                )
                yield WARNING, "assay mix", message
                break


def _reporting(plan: CountingPlan, reporting: pd.DataFrame) -> Iterator[Finding]:
    sentences = {
        "gap": "No case is dated in {}. Is a file missing, or are a few dates wrong?",
        "jump": "Cases rise suddenly in {}. Did more places report, or are records repeated?",
        "drop": "Cases fall suddenly in {}. Are reports missing?",
        "incomplete": "Reporting looks incomplete in {}.",
    }
    for flag, sentence in sentences.items():
        if flagged := reporting.loc[reporting["flag"] == flag, "period"].tolist():
            yield WARNING, "reporting", sentence.format(listed(flagged))
    until = "`extracted_on`" if plan.settings.extracted_on else "the last date"
    lag = f"{plan.settings.reporting_lag_days} days of {until} (`reporting_lag_days`)"
    if provisional := reporting.loc[reporting["provisional"], "period"].tolist():
        message = f"Provisional, as results may still arrive within {lag}: {listed(provisional)}."
        yield NOTE, "provisional", message
    if plan.awaiting_results and not quality_tables.has_settled_period(plan, reporting["period"]):
        message = f"Every period ends within {lag}, so some results may still be on their way."
        yield WARNING, "provisional", message


def _blanks(missingness: pd.DataFrame) -> Iterator[Finding]:
    for row in missingness.itertuples():
        if row.missing == row.cases:
            yield NOTE, "missing", f"`{row.factor}` is blank throughout, so it is not used."
        elif row.missing > row.cases / 2:
            yield WARNING, "missing", f"`{row.factor}` is missing for most cases."


def _reading(plan: CountingPlan) -> Iterator[Finding]:
    if columns := [value.column for metadata in plan.files for value in metadata.unmapped]:
        message = (
            f"Some values of {listed(columns)} have no known meaning, and were read as missing. "
            "`tbprev check` lists them, each with the config line that maps it."
        )
        yield WARNING, "unmapped", message
    if names := [metadata.name for metadata in plan.files if metadata.rejected]:
        message = (
            f"{listed(names)}: some rows could not be read, and are not counted. "
            "A run lists them in private/rejected.csv."
        )
        yield WARNING, "rejected", message
    for level, field in ((WARNING, "warnings"), (NOTE, "inferred")):
        files_by_message: dict[str, list[str]] = {}
        for metadata in plan.files:
            for message in getattr(metadata, field):
                files_by_message.setdefault(message, []).append(metadata.name)
        for message, names in files_by_message.items():
            yield level, "reading", f"{listed(names)}: {message}"


def _counting(plan: CountingPlan, rows: pd.DataFrame) -> Iterator[Finding]:
    if plan.infers_history:
        message = (
            "History was inferred: a patient's first episode is `new`, and later ones `previous`. "
            "Treatment before the extract is unseen, so its first year above all undercounts it."
        )
        yield NOTE, "history", message
    nameless = [
        n.name for n in plan.files if n.role == "laboratory" and not file_has(n, "patient_id")
    ]
    if nameless:
        message = (
            f"{listed(nameless)}: with no `patient_id`, every test that found TB is a case of its "
            "own. Name the column in `columns.patient_id`."
        )
        yield WARNING, "episodes", message
    elif not plan.any_file_has("patient_id"):
        if not plan.any_file_has("cases"):
            yield NOTE, "episodes", "There is no `patient_id`, so records are not linked."
    elif plan.grain is None:
        yield WARNING, "episodes", "There are no dates, so all of a patient's records are one case."
    elif plan.grain != "day":
        message = f"Dates give only the {plan.grain}, so episodes and baselines are approximate."
        yield WARNING, "episodes", message
    if plan.grain not in (None, "day", "month", "quarter") and not plan.settings.period:
        yield NOTE, "period", f"Dates give only the {plan.grain}, so that is the period."
    if can_replace(plan):
        order = " < ".join(metadata.name for metadata in plan.files)
        yield NOTE, "order", f"A `record_id` in a later file replaces an earlier one: {order}."
    if why := sorted(set(quality_tables.reason_text(plan, rows)[rows["in_part"]])):
        yield NOTE, "totals", f"Some rows of totals are counted only in part: {'; '.join(why)}."
