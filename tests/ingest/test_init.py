import re
from pathlib import Path

import pytest
from click.testing import CliRunner
from support.extracts import as_csv, as_workbook, plain

from tbprev.cli.init import command
from tbprev.config.load import load_config
from tbprev.config.yaml_text import read_yaml
from tbprev.ingest.extract import read_extract

NAMES = ["patient_id", "", "", "date", "sex", "age", "facility", "region", "hiv", "rifampicin"]
HEADERS = {
    "English": "Patient No;Patient name;Date of birth;Diagnosis date;Gender;Age (years);"
    "Clinic name;Province;HIV status;RIF result",
    "French": "ID patient;Nom du patient;Date de naissance;Date du diagnostic;Sexe;Âge en années;"
    "Nom du centre;Région sanitaire;Statut VIH;Résultat rifampicine",
    "Portuguese": "cod_paciente;nome_paciente;dt_nascimento;dt_diagnostico;sexo;idade;"
    "unidade;estado;teste_hiv;teste_molecular",
    "Spanish": "ID Paciente;Nombre;Fecha de nacimiento;Fecha de diagnóstico;Sexo;Edad;"
    "Establecimiento;Provincia;VIH;Resultado Xpert",
}
ROWS = [
    [
        f"ZQ{n:04}",
        f"Zq Private{n % 3}",
        "1980-01-01",
        f"{n % 28 + 1}/3/2019",
        "MF"[n % 2],
        n + 20,
        f"C{n % 5}",
        "AB"[n % 2],
        ("pos", "neg")[n % 2],
        1 + n % 3,
    ]
    for n in range(30)
]


def init(path, *options):
    result = CliRunner().invoke(command, [str(path), *options], catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def filled_in(draft, codes):
    """Writes a meaning after each colon, as a user would, and changes nothing else."""
    lines, header = [], ""
    for line in draft.splitlines():
        if found := re.match(r"  (\w.*?):", line):
            header = found[1]
        elif found := re.match(r"    (\w+): #", line):
            line = line.replace(": #", f": {codes[header][found[1]]} #")
        lines.append(line)
    return "\n".join(lines)


@pytest.mark.parametrize("language", HEADERS)
def test_a_draft_needs_only_its_codes(files, language):
    headers = HEADERS[language].split(";")
    path = files.write(as_csv(ROWS, headers, delimiter=";").encode("cp1252"))
    draft = init(path)
    assert "2: # 10 rows" in draft
    assert "zq" not in draft.lower()
    codes = {headers[-1]: {"1": "S", "2": "R", "3": "missing"}}
    config = load_config(files.write(filled_in(draft, codes), "config.yaml"))
    extract = read_extract(path, config)
    assert extract.metadata.columns == {n: h for n, h in zip(NAMES, headers, strict=True) if n}
    assert [record["rifampicin"] for record in plain(extract)] == ["S", "R", None] * 10


def test_goias_needs_only_its_codes(files, real_data):
    path = real_data / "goias_2010_2024.csv"
    example = read_yaml(Path(__file__).parents[2] / "docs" / "examples" / "goias.yaml")
    draft = filled_in(init(path), example["codes"])
    results = [
        record["rifampicin"]
        for record in plain(read_extract(path, load_config(files.write(draft, "config.yaml"))))
    ]
    assert (len(results), len(results) - results.count(None), results.count("R")) == (
        12060,
        4297,
        68,
    )


def test_a_preset_is_recognised_and_its_unknown_codes_listed(files):
    draft = init(files.write("DT_DIAG,CS_SEXO,TEST_MOLEC\n20180720,M,1\n20180720,M,8\n"))
    config = read_yaml(files.write(draft, "config.yaml"))
    assert config == {"preset": "sinan", "codes": {"TEST_MOLEC": {"8": None}}}


def test_what_the_values_show(files):
    content = (
        "Examen,Résultat,Date labo,Idade\nfrottis,positif,1/2/2019,4045\nRIF,R,3/4/2019,4020\n"
    )
    config = read_yaml(files.write(init(files.write(content)), "config.yaml"))
    assert config == {
        "columns": {"date": "Date labo", "age": "Idade", "test": "Examen", "result": "Résultat"},
        "date_order": None,
        "age_format": "sinan",
    }


def test_odd_headers_and_codes_stay_text(files):
    header = 'RIF: "x" #1'
    draft = init(files.write(as_csv([["2019", "*a"], ["2019", "{b}"]], ["date", header])))
    config = read_yaml(files.write(draft, "config.yaml"))
    assert config["codes"] == {header: {"*a": None, "{b}": None}}


def test_settings_so_far_are_kept(files):
    sheet = [["date", "Sexe", "Xpert RIF"], ["2019", "H", 1], ["2019", "F", 2]]
    path = files.write(as_workbook({"a": sheet, "b": sheet}))
    given = "sheet: b\ncolumns: {rifampicin: Xpert RIF}\ncodes: {Xpert RIF: {1: R}}\n"
    draft = init(path, "--config", str(files.write(given, "given.yaml")))
    assert read_yaml(files.write(draft, "config.yaml")) == {
        "sheet": "b",
        "columns": {"rifampicin": "Xpert RIF", "sex": "Sexe"},
        "codes": {"Xpert RIF": {"1": "R", "2": None}, "Sexe": {"H": None}},
    }


def test_a_file_without_headers_is_refused_without_showing_its_rows(files, cli):
    done = cli("init", files.write(as_csv(ROWS[1:], ROWS[0])))
    assert (done.returncode, done.stdout) == (2, "")
    assert "no row of headers" in done.stderr
    assert "zq" not in done.stderr.lower()


def test_the_questions_for_the_programme_become_settings_once_uncommented(files, tmp_path):
    draft = init(files.write("date,rifampicin\n2020-01-01,R\n"))
    before, opening, questions = draft.partition("# programme:")
    config = tmp_path / "config.yaml"
    config.write_text(before + re.sub(r"(?m)^# ", "", opening + questions))
    defaults = load_config().programme
    assert set(read_yaml(config)["programme"]) == set(type(defaults).model_fields)
    assert load_config(config).programme == defaults
    assert init(tmp_path / "extract.csv", "--config", str(config)).count("programme:") == 1
