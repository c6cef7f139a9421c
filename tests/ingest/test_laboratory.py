import pytest
from support.extracts import as_csv, plain

from tbprev.errors import InputError
from tbprev.ingest.records import TB_FOUND, TB_IMPLIED, TB_NOT_FOUND


def test_one_row_a_test(files):
    expected = {
        ("smear", "negative"): (TB_NOT_FOUND, None),
        ("Smear", "2+"): (TB_FOUND, None),
        ("baciloscopia", "Positivo (++)"): (TB_FOUND, None),
        ("culture", "contaminated"): (None, None),
        ("culture", "NTM"): (TB_NOT_FOUND, None),
        ("GeneXpert", "R"): (TB_FOUND, "R"),
        ("RIF", "Sensitive"): (TB_FOUND, "S"),
        ("rifampicin", "MTB NOT DETECTED"): (TB_NOT_FOUND, None),
        ("rifampicin", ""): (TB_IMPLIED, None),
        ("isoniazid", "R"): (TB_FOUND, None),
        ("", ""): (TB_IMPLIED, None),
    }
    extract = files.read(as_csv([["x", *row] for row in expected], ["note", "drug", "result"]))
    assert [(one["tb"], one["rifampicin"]) for one in plain(extract)] == list(expected.values())
    assert extract.metadata.role == "laboratory"


def test_each_method_is_a_source_of_its_own(files):
    extract = files.read("test,drug,result\nLPA,rifampicin,R\nXpert,rifampicin,S\nsmear,,+\n")
    assert {one.source for one in extract.metadata.results} == {"LPA", "xpert"}
    assert [one["tb"] for one in plain(extract)] == [TB_FOUND] * 3


def test_a_result_that_does_not_fit_its_test_is_not_guessed(files):
    assert "`positive`" in files.refusal("drug,result\nrifampicin,positive\n")
    assert "`R`" in files.refusal("drug,result\nsmear,R\n")


def test_tests_of_other_things_must_be_declared(files):
    content = "drug,result\nrifampicin,R\nHIV,positive\nCD4,350\n"
    assert "`HIV`" in files.refusal(content)
    records = plain(files.read(content, codes={"drug": {"*": "missing"}}))
    assert [one["tb"] for one in records] == [TB_FOUND, None, None]


def test_a_specimen_without_tb_has_no_drug_result(files):
    extract = files.read("tb,rifampicin\nnegative,S\npositive,S\n")
    assert [one["rifampicin"] for one in plain(extract)] == [None, "S"]
    assert "dropped" in extract.metadata.warnings[0]


def test_names_of_species(files):
    names = dict.fromkeys(["MTBC", "M. bovis", "Complexo M. tuberculosis"], TB_FOUND)
    others = ["M. neoaurum", "M. bovis BCG", "Non-tuberculous mycobacteria", "E. coli", "MOTT"]
    names |= dict.fromkeys(others, TB_NOT_FOUND)
    assert files.column("tb", names) == list(names.values())
    for unclear in ("M. tuberculossis", "Mycobacterium sp.", "MTB and M. avium", "NTM not seen"):
        assert "not understood" in files.refusal(f"tb\n{unclear}\n")


def test_negatives_in_a_register_are_warned_of_until_the_role_is_set(files):
    content = "smear,culture,rifampicin\nnegative,,\nnegative,positive,\n"
    assert "role: laboratory" in files.read(content).metadata.warnings[0]
    extract = files.read(content, role="laboratory")
    assert [one["tb"] for one in plain(extract)] == [TB_NOT_FOUND, TB_FOUND]
    assert extract.metadata.warnings == []


def test_a_lone_result_column_is_not_a_test(files):
    assert files.read("result,rifampicin\ncured,S\n").metadata.role == "register"


def test_longer_names_of_tests(files):
    names = ["Culture (MGIT)", "ZN smear", "Xpert MTB-RIF Assay G4"]
    extract = files.read(as_csv([[name, "positive"] for name in names], ["drug", "result"]))
    assert [one["tb"] for one in plain(extract)] == [TB_FOUND] * 3
    for name in ("blood culture", "Xpert HIV", "smear / culture"):
        assert "not understood" in files.refusal(f"drug,result\n{name},positive\n")


def test_xpert_results_copied_out_in_words(files):
    calls = [f"MTB detected, RIF {call}" for call in ("resistant", "sensitive", "indeterminate")]
    assert files.column("rifampicin", calls) == ["R", "S", None]
    assert "not understood" in files.refusal("rifampicin\nMTB detected RIF not resistant\n")


@pytest.mark.parametrize(
    "text", ["Tuberculous mycobacteria", "Acid-fast bacillus seen", "Mycobacteria in sputum"]
)
def test_words_that_may_describe_tb_are_not_another_species(files, text):
    with pytest.raises(InputError, match="not understood"):
        files.read(f"tb,rif\n{text},R\n")


@pytest.mark.parametrize("text", ["Micobactéria não tuberculosa", "Bacillus cereus"])
def test_the_same_words_may_name_another_species(files, text):
    assert files.column("tb", [text]) == [TB_NOT_FOUND]


@pytest.mark.parametrize(
    ("table", "drug", "settings"),
    [
        (
            "dst,rif\n1,R\n",
            "fluoroquinolone",
            {"codes": {"dst": {"1": {"levofloxacin": "R", "moxifloxacin": "S"}}}},
        ),
        ("drug,a,b\nRIF,S,R\n", "rifampicin", {"columns": {"result": ["a", "b"]}}),
        ("sex,rif,rif\nm,R,S\n", "rifampicin", {"columns": {"rifampicin": "rif*"}}),
    ],
)
def test_resistant_wins_where_one_source_says_both(files, table, drug, settings):
    extract = files.read(table, **settings)
    (record,), mask = extract.records.to_pylist(), extract.metadata.mask(drug)
    assert (record["resistant"] & mask, record["susceptible"] & mask) == (mask, 0)


def test_unknown_results_are_refused_in_either_column_of_one_header(files):
    with pytest.raises(InputError, match="`xx`"):
        files.read("sex,rif,rif\nm,xx,S\n", columns={"rifampicin": "rif*"})
