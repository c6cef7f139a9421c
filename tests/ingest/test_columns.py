import pytest
from support.cohorts import advised
from support.extracts import as_csv, plain, register_rows

from tbprev.config.load import load_config
from tbprev.ingest.extract import ingest_file, load_extract, read_extract
from tbprev.ingest.store import ALL_BUCKETS


def test_one_column_gives_several_drugs_and_several_columns_one(files):
    codes = {"dst": {1: {"rifampicin": "S", "isoniazid": "R"}, 9: "missing"}, "gx": {1: "R"}}
    columns = {"rifampicin": ["dst", "gx"]}
    records = plain(files.read("dst,gx\n1,\n1,1\n9,\n", columns=columns, codes=codes))
    assert [(one["rifampicin"], one["isoniazid"]) for one in records] == [
        *(("S", "R"), ("R", "R"), (None, None))
    ]


def test_factors_and_drugs_of_ones_own(files):
    settings = {"factors": ["ward"], "drugs": ["cefixime"], "codes": {"ward": {1: "A", "*": "B"}}}
    records = plain(files.read("Ward,Cefixime,note\n01,R,\n7,S,\n,,x\n", **settings))
    assert [(one["ward"], one["cefixime"]) for one in records] == [
        *(("A", "R"), ("B", "S"), (None, None))
    ]


def test_settings_for_some_files_only(files):
    config = load_config({"files": {"lab*": {"columns": {"rifampicin": "gx"}}}})
    for name, result in (("LAB_1.csv", "R"), ("register.csv", "S")):
        extract = read_extract(files.write("gx,rifampicin\nR,S\n", name), config)
        assert plain(extract)[0]["rifampicin"] == result


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"columns": {"date": "diagnosd"}}, "Did you mean `diagnosed`?"),
        ({"columns": {"rifampicn": "gx"}}, "Did you mean `rifampicin`?"),
        ({"columns": {"line": "gx"}}, "keeps for itself"),
        ({"columns": {"result": "gx"}}, "one row a test needs"),
        ({"codes": {"sexx": {1: "male"}}}, "Did you mean `sex`?"),
        ({"codes": {"sex": {1: "mail"}}}, "Write male, female or missing"),
        ({"codes": {"sex": {"1": "male", "01": "female"}}}, "two meanings"),
        ({"codes": {"sex": {1: {"rifampicn": "R"}}}}, "Did you mean `rifampicin`?"),
        ({"exclude": {"outcome": {6: "not TB"}}}, "no column `outcome`"),
        ({"preset": "sinan", "columns": {"region": "ID_MUNICP"}}, "no column `ID_MUNICP`"),
    ],
)
def test_mistakes_in_the_config(files, settings, said):
    assert said in files.refusal("diagnosed,gx,sex,isoniazid\n2018-01-01,R,1,S\n", **settings)


def stored(files, content, name):
    ingest_file(files.write(content), load_config(), files.folder / name)
    return load_extract(files.folder / name)


def test_stored_records_equal_those_in_memory(files):
    content = as_csv([*register_rows(), ["ragged"] * 2, *register_rows()])
    extract, expected = stored(files, content, "out"), files.read(content)
    records = extract.read(expected.records.column_names).sort_by("line")
    assert records.to_pylist() == expected.records.sort_by("line").to_pylist()
    assert extract.metadata == expected.metadata
    assert extract.rejected["line"].to_pylist() == [42]


def test_a_patient_is_in_the_same_bucket_in_every_file(files):
    buckets = {}
    for seed in range(2):
        rows = [*register_rows(200, seed), ["", *register_rows()[0][1:]]]
        extract = stored(files, as_csv(rows), f"out{seed}")
        for bucket in ALL_BUCKETS:
            own = extract.read(["patient_id"], range(bucket, bucket + 1))
            for patient in own[0].drop_null().to_pylist():
                assert buckets.setdefault(patient, bucket) == bucket
    assert len(set(buckets.values())) > 8


def test_unmapped_columns_are_copied_nowhere(files):
    rows = [[*row[:-1], "Zq Private"] for row in register_rows()]
    stored(files, as_csv([*rows, ["1", "25", *rows[0][2:]]]), "out")
    content = b"".join(path.read_bytes() for path in (files.folder / "out").rglob("*.*"))
    assert rows[0][0].encode() in content, "text is stored as it is, so a copy would show"
    assert b"Private" not in content


def test_columns_written_the_wrong_way_round(files):
    refusal = files.refusal("Dx,rifampicin\n2019,R\n", columns={"Dx": "date"})
    assert "`columns: {date: Dx}`" in refusal


def test_a_dash_beside_a_plus_is_queried_and_the_advice_settles_it(files):
    content = "hiv,rifampicin\n+,R\n-,S\n"
    (warning,) = files.read(content).metadata.warnings
    extract = files.read(content, **advised(warning))
    assert [one["hiv"] for one in plain(extract)] == ["yes", "no"]
    assert not extract.metadata.warnings
    assert not files.read("hiv,rifampicin\nyes,R\n-,S\n").metadata.warnings


def test_of_several_columns_the_first_that_is_filled_in_is_used(files):
    content = "n,m,born,nato,date,rifampicin\n"
    content += "2,9,,1990-05-01,2020-06-01,R\nNA,3,2000-01-01,,2020-06-01,S\n"
    columns = {"cases": ["n", "m"], "birth_date": ["born", "nato"]}
    records = files.read(content, columns=columns).records.sort_by("line")
    assert (records["cases"].to_pylist(), records["age"].to_pylist()) == ([2, 3], [30, 20])
    extract = files.read("a,b,result\nRIF,,R\n,INH,S\n", columns={"drug": ["a", "b"]})
    assert [(one["rifampicin"], one["isoniazid"]) for one in plain(extract)] == [
        *(("R", None), (None, "S"))
    ]
