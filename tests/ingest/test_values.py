from datetime import date

import pandera.errors
import pyarrow as pa
import pytest
from support.extracts import as_csv, one_column, plain

from tbprev.ingest import limits
from tbprev.ingest.records import FIXED_COLUMNS
from tbprev.ingest.schema import validated


def test_places_keep_their_zeros_and_their_names(files):
    assert files.column("facility", ["0012345", "12345", "12345.0", '="007"', ""]) == [
        *("0012345", "12345", "12345", "007", None)
    ]
    assert files.column("region", ["NA", " Côte  Nord"]) == ["NA", "Côte Nord"]


def test_places_as_programs_write_them(files):
    places = {"4.10690E+05": "410690", "４１": "41", "NaN": None, "#N/A": None, "Nan": "Nan"}
    assert files.column("region", places) == list(places.values())


def test_places_that_differ_only_in_spelling_are_warned_of_and_can_be_joined(files):
    content = one_column("region", ["Goiás", "GOIAS"])
    assert "codes.region" in files.read(content).metadata.warnings[0]
    assert files.read(content, codes={"region": {"GOIAS": "Goiás"}}).metadata.warnings == []


def test_one_code_in_many_spellings(files):
    codes = {"rifampicin": {1: "R"}}
    assert files.column("rifampicin", ["1", " 1", "01", "1.0", "1,0"], codes=codes) == ["R"] * 5


@pytest.mark.parametrize(
    ("meaning", "values"),
    [
        ("R", ["r", " R ", "Resistant", "résistant", "RESISTENTE", "Ｒ", "resistant."]),
        ("S", ["s", "Sensível", "susceptible", "Sensible"]),
        (None, ["", "-", "ND", "not done", "pending", "contaminated", "indeterminate", "I", "NA"]),
    ],
)
def test_results_in_words(files, meaning, values):
    assert files.column("rifampicin", values) == [meaning] * len(values)


def test_a_rare_unknown_result_is_listed_and_never_guessed(files):
    extract = files.read(one_column("rifampicin", ["S"] * 297 + ["PP", "2", "02"]))
    assert [record["rifampicin"] for record in plain(extract)[-3:]] == [None] * 3
    assert [(one.column, one.value, one.rows) for one in extract.metadata.unmapped] == [
        ("rifampicin", "2", 2),
        ("rifampicin", "PP", 1),
    ]
    assert extract.metadata.unmapped[1].mend == "codes: {rifampicin: {PP: R|S|missing}}"


@pytest.mark.parametrize("value", ["PP", "2", "true", "negative", "not detected"])
def test_past_one_percent_unknown_results_stop(files, value):
    message = files.refusal(one_column("rifampicin", ["S"] * 98 + [value] + [""] * 500))
    assert "line 100, column `rifampicin`" in message
    assert f"`{value}` (1 row)" in message


def test_a_code_left_blank_in_the_config_is_not_taken_as_missing(files):
    assert "`2`" in files.refusal(one_column("rifampicin", ["2"]), codes={"rifampicin": {2: None}})


def test_stray_names_and_numbers_are_not_repeated(files):
    message = files.refusal(one_column("rifampicin", ["Zq Private", "8001015009087", "PP"]))
    assert "Private" not in message
    assert "8001015009087" not in message
    surnames = [f"Name{first}{second}" for first in "abcdefg" for second in "abcdefg"]
    assert "Name" not in files.refusal(one_column("rifampicin", surnames))


def test_one_drug_says_nothing_of_another(files):
    (record,) = plain(files.read("rifampicin,isoniazid\nR,\n"))
    assert (record["rifampicin"], record["isoniazid"]) == ("R", None)


def test_a_result_for_levofloxacin_is_one_for_the_fluoroquinolones(files):
    records = plain(files.read("LFX,moxifloxacin\nS,R\nS,\n,\n"))
    assert [record["fluoroquinolone"] for record in records] == ["R", "S", None]


def test_eth_is_read_only_when_told_what_it_is(files):
    content = "rifampicin,ETH\nS,R\n"
    metadata = files.read(content).metadata
    assert metadata.drugs == ["rifampicin"]
    assert "ETH" in metadata.warnings[0]
    assert "ethionamide" in files.read(content, columns={"ethionamide": "ETH"}).metadata.drugs
    assert "ethambutol" in files.read(content, preset="whonet").metadata.drugs


def test_ages(files):
    ages = {
        "45": 45,
        "45.9": 45,
        "45,9": 45,
        "4.5e+01": 45,
        "45 ans": 45,
        "18m": 1,
        "<1": 0,
        "0": 0,
    }
    assert files.column("age", ages) == list(ages.values())
    assert files.column("age", ["4045", "3011", "5002", "2.020"], age_format="sinan") == [
        *(45, 0, 102, 0)
    ]


def test_an_impossible_age_or_unknown_sex_is_missing_and_counted(files):
    extract = files.read("age,sex,rifampicin\n4045,X,R\n-1,F,S\n")
    assert [(one["age"], one["sex"]) for one in plain(extract)] == [(None, None), (None, "female")]
    assert {one.value for one in extract.metadata.unmapped} == {"4045", "-1", "X"}


def test_factors_in_four_languages(files):
    assert files.column("sex", ["M", "Femme", "masculino", "mujer"]) == ["male", "female"] * 2
    assert files.column("hiv", ["Oui", "NÃO", "S", "N", "TRUE", "neg"]) == ["yes", "no"] * 3
    assert files.column("history", ["Caso novo", "rechute", "unknown"]) == ["new", "previous", None]
    assert files.column("hiv", ["1", "0"]) == [None, None]


def test_m_beside_h_is_not_assumed_male(files):
    assert "M: female" in files.refusal(one_column("sex", "HMH"))
    assert "M: female" in files.refusal(one_column("sex", "HMH"), codes={"sex": {"H": "male"}})
    codes = {"sex": {"H": "male", "M": "female"}}
    assert files.column("sex", "HM", codes=codes) == ["male", "female"]


def test_identifiers(files):
    given = {"007": "007", " 7\xa0": "7", "7.0": "7", "1.10": "1.10", "AB": "AB", '="01"': "01"}
    given |= dict.fromkeys(["", " ", "NA", "unknown", "-"])
    assert files.column("patient_id", given) == list(given.values())


def test_identifiers_that_a_spreadsheet_rounded_are_refused(files):
    message = files.refusal(one_column("patient_id", ["1", "8.00102E+12"]))
    assert "line 3, column `patient_id`" in message
    assert "8.00102" not in message


def test_too_many_levels_are_refused(files):
    content = one_column("ward", range(limits.OTHER_LEVELS + 1))
    assert "more than 200 different values" in files.refusal(content, factors=["ward"])


@pytest.mark.parametrize(
    ("string", "result", "tb"),
    [
        ("MTB DETECTED MEDIUM|Rif Resistance NOT DETECTED", "S", 1),
        ("MTB DETECTED LOW||RIF Resistance DETECTED", "R", 1),
        ("MTB DETECTADO BAIXO|Rif Resistance  NÃO DETECTADO|", "S", 1),
        ("MTB DÉTECTÉ TRÈS BAS; Rif Resistance NON DÉTECTÉ", "S", 1),
        ("MTB DETECTADO ALTO|Rif Resistance NO DETECTADO", "S", 1),
        ("MTB DETECTADO MEDIO|Rif Resistance DETECTADO", "R", 1),
        ("MTB ОБНАРУЖЕН НИЗКИЙ|Rif Resistance НЕ ОБНАРУЖЕН", "S", 1),
        ("MTB ОБНАРУЖЕН|Rif Resistance ОБНАРУЖЕН", "R", 1),
        ("MTB ОБНАРУЖЕН|Rif Resistance НЕОПРЕДЕЛЕННЫЙ", None, 1),
        ("MTB DÉTECTÉ|Rif Resistance INDÉTERMINÉ", None, 1),
        ("MTB Trace DETECTED|RIF Resistance INDETERMINATE", None, 1),
        ("MTB NOT DETECTED|Rif Resistance NOT DETECTED", None, 0),
        ("MTB NÃO DETECTADO||", None, 0),
        ("DETECTED HIGH|NOT DETECTED|", "S", 1),
        ("DETECTED LOW|DETECTED|", "R", 1),
        ("NOT DETECTED||", None, 0),
        ("MTB DETECTED HIGH|null", None, 1),
        ("MTB DETECTED HIGH|NO RESULT", None, 1),
        ("MTB DETECTED HIGH|ERROR", None, 1),
        ("MTB Detected Low/RIF detected", "R", 1),
        ("ERROR", None, None),
        ("ERROR 5007||", None, None),
        ("INVALID", None, None),
        ("NO RESULT", None, None),
    ],
)
def test_xpert_strings(files, string, result, tb):
    assert files.column("rifampicin", [string]) == [result]
    for content in (one_column("xpert", [string]), as_csv([["Xpert", string]], ["test", "result"])):
        (record,) = plain(files.read(content))
        assert (record.get("rifampicin"), record["tb"]) == (result, tb)


def test_whos_register_codes_are_read_in_an_xpert_column_alone(files):
    codes = {"T": ("S", 1), "RR": ("R", 1), "TI": (None, 1), "TT": (None, 1), "N": (None, 0)}
    for extract in (
        files.read(one_column("xpert", codes)),
        files.read(one_column("Xpert result", codes), columns={"rifampicin": "Xpert result"}),
        files.read(as_csv([["Xpert", code] for code in codes], ["test", "result"])),
    ):
        assert [(one["rifampicin"], one["tb"]) for one in plain(extract)] == list(codes.values())
    assert "not understood" in files.refusal(one_column("rifampicin", ["T"]))


def test_none_is_a_level_of_ones_own_factor(files):
    assert files.column("illness", ["None", "NA"], factors=["illness"]) == ["None", None]


def test_a_spreadsheets_errors_are_never_passed_over(files):
    assert "repair the formula" in files.refusal(one_column("rifampicin", ["S", "#REF!"]))
    assert "line 3" in files.refusal(one_column("patient_id", ["1", "#DIV/0!"]))
    for header in ("facility", "ward", "age", "sex"):
        metadata = files.read(one_column(header, ["#VALUE!", "#N/A"]), factors=["ward"]).metadata
        assert [(one.value, one.rows) for one in metadata.unmapped] == [("#VALUE!", 1)]


def test_an_xpert_string_must_be_understood_whole(files):
    string = "MTB DETECTED|Rif Resistance NICHT DETECTED"
    assert "not understood" in files.refusal(one_column("rifampicin", [string]))


@pytest.mark.parametrize(
    "fault",
    [
        {"age": [4045]},
        {"date": [date(2999, 1, 1)]},
        {"sex": pa.array(["M"]).dictionary_encode()},
        {"susceptible": [1]},
    ],
)
def test_the_schema_stops_a_faulty_record(fault):
    def check(columns):
        table = pa.table(columns)
        kinds = {field.name: field for field in [*FIXED_COLUMNS, pa.field("age", pa.int16())]}
        typed = table.cast(pa.schema(kinds.get(field.name, field) for field in table.schema))
        return list(validated(iter([typed])))

    sound = {"line": [2], "cases": [1], "resistant": [1], "susceptible": [0]}
    sound |= {"date": [date(2020, 1, 1)], "tb": [None], "age": [None]}
    assert len(check(sound)) == 1
    with pytest.raises(pandera.errors.SchemaError):
        check(sound | fault)
