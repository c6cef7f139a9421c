"""The outputs that hide nothing: the summary, the tables, and what the history keeps."""

from pathlib import Path

from tbprev.config.report import ReportConfig
from tbprev.pipeline import folder, history, layout
from tbprev.report.disclosure.publish import shown_counts
from tbprev.results import Results
from tbprev.schemas.outputs import check_outputs
from tbprev.spreadsheet import write_csv


def write_exact_outputs(results: Results, out: Path) -> None:
    check_outputs(results.tables)
    folder.write_json(results.summary, out / layout.SUMMARY)
    folder.write_json(results.provenance, out / history.RUN)
    below = ReportConfig.part_of(results.provenance["settings"]).hide_counts_below
    folder.write_json(shown_counts(results, below).to_dict("list"), out / history.SHOWN)
    (out / layout.TABLES).mkdir()
    for name, table in results.tables.items():
        # The changes depend on the folder's past, and tables/ must equal a fresh run's.
        where = out if name == "changes" else out / layout.TABLES
        write_csv(table, where / f"{name}.csv")
