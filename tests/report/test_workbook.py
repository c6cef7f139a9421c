import openpyxl
from support.reports import register, results_of, sheets_of

from tbprev.config.report import ReportConfig
from tbprev.report.workbook import write_workbook


def test_the_read_me_comes_first_and_lists_every_sheet(full_report):
    book = openpyxl.load_workbook(full_report / "report.xlsx")
    assert book.sheetnames[0] == "Read me"
    assert set(book.sheetnames[1:]) <= {cell.value for cell in book["Read me"]["A"]}


def test_names_stay_text(full_report, odd_names):
    book = openpyxl.load_workbook(full_report / "report.xlsx")
    assert {cell.value for cell in book["Regions"]["A"][1:]} == set(odd_names)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_whos_table_and_the_headline_hold_the_registers_numbers(tmp_path):
    records = register(3, 5000).query("history != ''")
    records.loc[records["confirmed"] == "no", "rifampicin"] = ""  # or a few would be left over
    write_workbook(results_of(records), ReportConfig(), tmp_path / "report.xlsx")
    sheets = sheets_of(tmp_path / "report.xlsx")
    results = records.query("confirmed == 'yes' and history == 'previous' and date < '2020'")
    row = sheets["WHO annual"][0]
    assert [row[name] for name in ("year", "pulm_labconf_ret", "r_rlt_ret", "rr_ret")] == [
        "2019",
        len(results),
        (results["rifampicin"] != "").sum(),
        (results["rifampicin"] == "R").sum(),
    ]
    assert sheets["Headlines"][0]["Tested"] == (records["rifampicin"] != "").sum()
