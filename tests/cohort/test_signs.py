"""Signs of resistant cases entered twice or kept elsewhere, and of a circular `confirmed`."""

import numpy as np
import pytest
from support.cohorts import cohort_summary_by_jobs, summarise, warned, write
from support.faults import entered_again, moved_away, patients, some_resistant

import tbprev
from tbprev.cohort import signs

REGISTER = patients(1)
TWICE = entered_again(REGISTER, some_resistant(REGISTER, 0.4))


def signs_of(*sources, **config):
    return set(summarise(*sources, **config).counts["rr"].signs)


def test_twins_are_found_across_partitions_and_told_without_a_count(tmp_path):
    TWICE.assign(isoniazid="S").to_csv(tmp_path / "a.csv", index=False)
    cohort_summary = cohort_summary_by_jobs([tmp_path / "a.csv"], tmp_path, parts=4)
    ((fault, sentence),) = cohort_summary.counts["rr"].signs.items()
    assert fault == "some_twice" and not any(map(str.isdigit, sentence))
    assert sentence in cohort_summary.summary["warnings"]
    assert not cohort_summary.counts["hr"].signs


def test_a_large_register_is_searched_on_some_days(monkeypatch):
    monkeypatch.setattr(signs, "_MOST_COMPARED", 2000)
    assert signs_of(TWICE) == {"some_twice"}


def test_twins_at_a_referral_centre_are_found():
    again = some_resistant(REGISTER, 0.4).assign(facility="Centre")
    assert signs_of(entered_again(REGISTER, again)) == {"some_twice"}


@pytest.mark.parametrize(
    "register",
    [
        REGISTER,
        entered_again(REGISTER, REGISTER.sample(frac=0.3, random_state=0)),
        patients(2, cases=60_000, years=1, regions=1).drop(columns=["facility", "region"]),
        TWICE.assign(patient_id=TWICE["patient_id"].str.lstrip("D")),
    ],
    ids=["clean", "anyone twice", "twins by chance", "one number"],
)
def test_no_sign_without_the_fault(register):
    assert not signs_of(register)


def test_python_sees_the_sign_and_sees_it_go():
    cases = tbprev.read_cases(TWICE)
    assert set(tbprev.count_cases(cases).signs) == {"some_twice"}
    assert not tbprev.count_cases(cases[~cases["patient_id"].str.startswith("D")]).signs


def test_the_treated_without_a_result_are_a_sign():
    register = moved_away(REGISTER, some_resistant(REGISTER, 0.15))
    assert signs_of(register) == {"some_missing"}
    assert set(tbprev.count_cases(tbprev.read_cases(register)).signs) == {"some_missing"}
    assert not signs_of(moved_away(REGISTER, REGISTER.head(0)))
    with pytest.raises(tbprev.InputError, match="follows from the result"):
        summarise(register, factors=["treated_as_resistant"])


@pytest.mark.parametrize(("result", "expected"), [("5", {"some_missing"}), ("2", set())])
def test_sinan_marks_a_case_closed_as_resistant(tmp_path, result, expected):
    rows = [f"2020-01-01,{result}, 7"] * 4 + ["2020-01-01,2,1"] * 9 + ["2020-01-01,5,1"] * 50
    path = write(tmp_path / "a.csv", "DT_DIAG,TEST_MOLEC,SITUA_ENCE", rows)
    assert signs_of(path, preset="sinan") == expected


@pytest.mark.parametrize(("by_smear", "circular"), [(0, True), (1, True), (200, False)])
def test_confirmation_by_the_drug_test_alone_gives_no_figure_for_the_confirmed(by_smear, circular):
    confirmed = (REGISTER["rifampicin"] != "").to_numpy(copy=True)
    confirmed[np.flatnonzero(~confirmed)[:by_smear]] = True
    register = REGISTER.assign(confirmed=np.where(confirmed, "yes", "no"), pulmonary="yes")
    cohort_summary = summarise(register)
    assert ("who_annual" not in cohort_summary.tables) == circular
    assert "confirmed" not in warned(cohort_summary)
    for counts in (cohort_summary.counts["rr"], tbprev.count_cases(tbprev.read_cases(register))):
        assert counts.has("confirmed") != circular
        assert counts.cells["cases"].sum() == len(register)
        assert not counts.cells.select_dtypes("category").duplicated().any()
