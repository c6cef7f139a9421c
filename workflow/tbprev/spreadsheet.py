"""CSV that is safe to open in a spreadsheet: users' text never becomes a formula."""

from pathlib import Path

import pandas as pd

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(value: object) -> object:
    """A leading apostrophe is how spreadsheets mark a cell as text."""
    risky = isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS)
    return f"'{value}" if risky else value


def write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.rename(columns=as_text)
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        column = safe[name].astype(object)
        changed = {text: as_text(text) for text in column.unique() if as_text(text) is not text}
        if changed:
            safe[name] = column.replace(changed)
    safe.to_csv(path, index=False, lineterminator="\n")
