"""What the report was made from: input checksums, settings and versions."""

import json
from typing import Any

from tbprev.report import words
from tbprev.report.blocks import Block, Column, Section, Table
from tbprev.report.language import _, ngettext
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
            _("Inputs"),
            _("Input files and their checksums"),
            [*files, Column("sha256", "SHA-256", "prose")],
            made["inputs"],
            place="folded",
        ),
        Table(
            _("Settings"),
            _("Settings that differ from the defaults"),
            [Column("name", "Setting"), Column("value", "Value", "prose")],
            settings,
            place="folded",
        ),
        Table(
            _("Versions"),
            _("Software versions"),
            [Column("name", "Package"), Column("version", "Version")],
            versions,
            place="folded",
        ),
    ]
    lead = ngettext(
        "Made by tbprev {version} on {day}, from {count} file.",
        "Made by tbprev {version} on {day}, from {count} files.",
        len(made["inputs"]),
        version=made["versions"]["tbprev"],
        day=words.day(made["made"]),
    )
    return Section("provenance", _("Provenance"), lead, blocks)


def _text(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= LONGEST_VALUE else f"{text[:LONGEST_VALUE]}…"
