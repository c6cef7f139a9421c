"""Tables that scripts write into the docs."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from tbprev.errors import InputError


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def with_tables(text: str, tables: Mapping[str, str]) -> str:
    """Each table takes the place of what stands between its two marks."""
    for name, new in tables.items():
        start, end = f"<!-- generated: {name} -->", "<!-- end -->"
        if not (found := re.search(f"{re.escape(start)}.*?{end}", text, re.DOTALL)):
            raise InputError(f"The page lacks the lines {start} and {end}.")
        text = f"{text[: found.start()]}{start}\n\n{new}\n\n{end}{text[found.end() :]}"
    return text


def publish(tables: Mapping[str, str], page: Path | None) -> None:
    """Into the page; or with none, to the terminal."""
    if page:
        page.write_text(with_tables(page.read_text("utf-8"), tables), "utf-8")
    else:
        print("\n\n".join(tables.values()))
