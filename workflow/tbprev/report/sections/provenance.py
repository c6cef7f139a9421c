"""What the report was made from: input checksums, settings and versions."""

import json
from typing import Any

from tbprev.report import words
from tbprev.report.blocks import Block, Column, Section, Table
from tbprev.report.published import Published

LONGEST_VALUE = 1500


def section(report: Published) -> Section:
    made = report.provenance
    files = [Column("name", "File"), Column("bytes", "Bytes", "count")]
    settings = [
        {"name": name, "value": _text(value)}
        for name, value in made["settings"].items()
        if value not in ({}, [])
    ]
    versions = [{"name": name, "version": version} for name, version in made["versions"].items()]
    blocks: list[Block] = [
        Table(
            "Inputs",
            "Input files and their checksums",
            [*files, Column("sha256", "SHA-256", "prose")],
            made["inputs"],
            place="folded",
        ),
        Table(
            "Settings",
            "Settings that differ from the defaults",
            [Column("name", "Setting"), Column("value", "Value", "prose")],
            settings,
            place="folded",
        ),
        Table(
            "Versions",
            "Software versions",
            [Column("name", "Package"), Column("version", "Version")],
            versions,
            place="folded",
        ),
    ]
    lead = (
        f"Made by tbprev {made['versions']['tbprev']} on {words.day(made['made'])}, from "
        f"{words.plural(len(made['inputs']), 'file')}."
    )
    return Section("provenance", "Provenance", lead, blocks)


def _text(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= LONGEST_VALUE else f"{text[:LONGEST_VALUE]}…"
