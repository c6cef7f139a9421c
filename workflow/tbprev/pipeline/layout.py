"""Where things are in a results folder. Jobs run inside it, so the paths are relative."""

from pathlib import Path

from tbprev.bundled import FORMAT as FORMAT

DEFAULT_FOLDER = Path("results")

SUMMARY = Path("summary.json")
PAGE = Path("report.html")
WORKBOOK = Path("report.xlsx")
TABLES = Path("tables")
FIGURES = Path("figures")
# The summary moves last, both in and out, so it vouches for a whole set.
PUBLISHED = (PAGE, WORKBOOK, FIGURES, TABLES, SUMMARY)
# Snakemake deletes whatever has one of these names before it publishes.
DECLARED = (PAGE, WORKBOOK, TABLES / "estimates.csv", SUMMARY)

HISTORY = Path("history")
LAST_GOOD = Path("last_good")
UNFINISHED = Path("NOT_FINISHED.txt")
MANIFEST = Path(".tbprev.json")
LOGS = Path("logs")
SNAKEMAKE_LOG = LOGS / "snakemake.log"
USAGE = LOGS / "jobs"
SNAKEMAKE_STATE = Path(".snakemake")

PRIVATE = Path("private")
ROW_LISTS = (PRIVATE / "rejected.csv", PRIVATE / "review.csv")
CONTROLLER_LOCK = PRIVATE / "controller.lock"
# Messages about bad input, and tracebacks, may quote a record.
PRIVATE_LOGS = PRIVATE / "logs"
WORK = PRIVATE / "work"
REQUEST = WORK / "request.json"
SETTINGS = WORK / "settings.json"
LENT_CODE = WORK / "code"
# Empty folders kept ready, because a full disk allows renaming one but not making one.
SPARE = WORK / "spare"

MANAGED = (*PUBLISHED, HISTORY, LAST_GOOD, UNFINISHED, MANIFEST, LOGS, SNAKEMAKE_STATE, PRIVATE)
