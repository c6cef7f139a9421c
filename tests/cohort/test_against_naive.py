"""Random histories, against the rules written out as plain loops over one patient at a time."""

import random
from collections import Counter, defaultdict, namedtuple

import pytest
from support.cohorts import as_text, cohort_summary_by_jobs, day, dispositions, summarise, write

import tbprev

Record = namedtuple("Record", "patient day notified found rifampicin isoniazid region facility")
RULES = {"days": 365, "resistant_days": 730, "baseline_days": 30}
SHORT_RULES = {"days": 30, "resistant_days": 31, "baseline_days": 0}
# Gaps that land on and beside every edge.
GAPS = [0, 0, 1, 1, 29, 30, 31, 150, 334, 364, 365, 366, 729, 730]


def random_records(seed, notified_share, patients=1500):
    rng = random.Random(seed)
    records = []
    for number in range(patients):
        when, facility = rng.randrange(-7000, -5000), rng.randrange(150)
        patient = f"p{number}" if rng.random() < 0.95 else ""
        for _ in range(rng.choice([1, 1, 2, 3, 7])):
            when += rng.choice(GAPS)
            notified, found = rng.random() < notified_share, rng.random() < 0.6
            results = rng.choices(["", "S", "R"], [6, 3, 1], k=2) if found else ["", ""]
            place = f"R{facility % 4}", f"F{facility}"
            records.append(Record(patient, when, notified, found, *results, *place))
    return records


def write_records(folder, records, seed, pieces=1):
    shuffled = random.Random(seed).sample(records, len(records))
    header, paths = "patient_id,date,region,facility,rifampicin,isoniazid", []
    folder.mkdir(exist_ok=True)
    for notified in {record.notified for record in records}:
        rows = [
            (r.patient, day(r.day), r.region, r.facility, r.rifampicin, r.isoniazid)
            + (() if notified else ("yes" if r.found else "no",))
            for r in shuffled
            if r.notified == notified
        ]
        name, own_header = ("register", header) if notified else ("lab", f"{header},tb")
        paths += [
            write(folder / f"{name}{n}.csv", own_header, rows[n::pieces]) for n in range(pieces)
        ]
    return sorted(paths)


def naive_episodes(records, days, resistant_days, baseline_days):
    """Each episode as (its number for the patient, its records, its baseline records)."""
    by_patient = defaultdict(list)
    for place, record in enumerate(records):
        by_patient[record.patient or place].append(record)
    for own in by_patient.values():
        own.sort(key=lambda record: (record.day, not (record.notified or record.found)))
        episodes, end = [], None
        for record in own:
            if end is not None and record.day < end:
                episodes[-1].append(record)
            elif record.notified or record.found:
                episodes.append([record])
                end = record.day + days
            else:
                continue
            if "R" in (record.rifampicin, record.isoniazid):
                end = episodes[-1][0].day + resistant_days
        for number, episode in enumerate(episodes):
            yield number, episode, [r for r in episode if r.day - episode[0].day <= baseline_days]


def worst(results):
    return "R" if "R" in results else "S" if "S" in results else ""


@pytest.mark.parametrize("notified_share", [0, 0.4, 1], ids=["laboratory", "joined", "register"])
@pytest.mark.parametrize(("seed", "rules"), [(1, RULES), (2, RULES), (3, SHORT_RULES)])
def test_cases_equal_the_naive_ones(tmp_path, notified_share, seed, rules):
    records = random_records(seed, notified_share)
    expected, conflicts, rows_in_cases = Counter(), 0, 0
    for number, episode, baseline in naive_episodes(records, **rules):
        if notified_share and not any(record.notified for record in episode):
            continue
        first = episode[0]
        rifampicin = {record.rifampicin for record in baseline}
        isoniazid = {record.isoniazid for record in baseline}
        history = ("previous" if number else "new") if first.patient else "unknown"
        calls = worst(rifampicin), worst(isoniazid)
        expected[first.patient, day(first.day), first.facility, history, *calls] += 1
        conflicts += {"R", "S"} <= rifampicin
        rows_in_cases += len(episode)

    paths = write_records(tmp_path, records, seed, pieces=2)
    cases = tbprev.read_cases(paths, config={"episodes": rules})
    columns = ["patient_id", "date", "facility", "history", "rifampicin", "isoniazid"]
    found = cases[columns].astype("str").fillna("").itertuples(index=False, name=None)
    assert Counter(found) == expected

    cohort_summary = summarise(*paths, episodes=rules)
    assert (
        cohort_summary.tables["drugs"].set_index("drug")["conflicts"]["rifampicin"] == conflicts > 0
    )
    assert Counter(dispositions(cohort_summary)) == Counter(
        case=expected.total(),
        merged=rows_in_cases - expected.total(),
        excluded=len(records) - rows_in_cases,
    )
    both = [key[-2:] for key in expected.elements() if all(key[-2:])]
    assert cohort_summary.summary["outcomes"]["mdr"] == {
        "cases": expected.total(),
        "tested": len(both),
        "resistant": both.count(("R", "R")),
    }


def with_changing_places(records, seed):
    """So that the records of one day disagree, and a tie has to be broken."""
    rng = random.Random(seed)
    places = [rng.randrange(150) for _ in records]
    return [
        record._replace(region=f"R{place % 4}", facility=f"F{place}" if place % 7 else "")
        for record, place in zip(records, places, strict=True)
    ]


def test_row_order_and_splitting_into_files_change_no_table(tmp_path):
    records = with_changing_places(random_records(4, 0.4), 4)
    whole = summarise(*write_records(tmp_path / "a", records, seed=1))
    split = summarise(*write_records(tmp_path / "b", records, seed=2, pieces=3)[::-1])
    about_files = ["files", "findings"]
    assert as_text(split, about_files) == as_text(whole, about_files)


@pytest.mark.parametrize("parts", [1, 4])
def test_partitions_change_no_table(tmp_path, parts):
    records = with_changing_places(random_records(5, 0.4), 5)
    paths = write_records(tmp_path / "in", records, seed=5, pieces=2)
    by_jobs, in_memory = (
        cohort_summary_by_jobs(paths, tmp_path / "work [1]", parts),
        summarise(*paths),
    )
    assert as_text(by_jobs) == as_text(in_memory)
    assert by_jobs.summary == in_memory.summary
