"""A small synthetic register, the formats to write it in, and a plain view of what was read."""

import csv
import io
import random
import struct
from datetime import date, timedelta

import pandas as pd
import pytest

from tbprev.config.load import load_config
from tbprev.errors import InputError
from tbprev.ingest.extract import read_extract

HEADERS = ["patient_id", "date", "facility", "region", "sex", "age", "rifampicin", "note"]


def register_rows(size=40, seed=0, places=("São José", "Côte Nord", "NA")):
    rng = random.Random(seed)
    return [
        [
            f"{rng.randrange(size):05}",
            str(date(2018, 1, 1) + timedelta(rng.randrange(700))),
            rng.choice(["0012345", "12345"]),
            rng.choice(places),
            rng.choice(["male", "female", ""]),
            str(rng.randrange(90)),
            rng.choice(["R", "S", "S", "", ""]),
            rng.choice(["", "seen; twice", 'said "no", left']),
        ]
        for _ in range(size)
    ]


def as_csv(rows, headers=HEADERS, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows([headers, *rows])
    return text.getvalue()


def as_dbf(rows, headers=HEADERS, encoding="cp1252"):
    width = 20
    head = struct.pack(
        "<4BIHH20x", 3, 120, 1, 1, len(rows), 33 + 32 * len(headers), 1 + width * len(headers)
    )
    fields = b"".join(struct.pack("<11sc4xB15x", one.encode(), b"C", width) for one in headers)
    body = b"".join(b" " + b"".join(c.encode(encoding).ljust(width) for c in row) for row in rows)
    return head + fields + b"\r" + body + b"\x1a"


def as_workbook(sheets, engine="openpyxl"):
    """`sheets` maps each name to its rows, the header among them."""
    data = io.BytesIO()
    if engine == "xlwt":
        import xlwt

        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for down, row in enumerate(rows):
                for across, cell in enumerate(row):
                    sheet.write(down, across, cell)
        book.save(data)
    else:
        with pd.ExcelWriter(data, engine=engine) as book:
            for name, rows in sheets.items():
                pd.DataFrame(map(dict, map(enumerate, rows))).to_excel(
                    book, sheet_name=name, header=False, index=False
                )
    return data.getvalue()


def as_parquet(rows, headers=HEADERS):
    return pd.DataFrame(rows, columns=headers).to_parquet()


def plain(extract):
    """The records as dicts, with `R`, `S` or None for each drug in place of the bits."""
    records = extract.records.sort_by("line").to_pylist()
    for record in records:
        resistant, susceptible = record.pop("resistant"), record.pop("susceptible")
        for drug in extract.metadata.drugs:
            mask = extract.metadata.mask(drug)
            record[drug] = "R" if resistant & mask else "S" if susceptible & mask else None
    return records


def register_as_read(extract):
    """In the shape of `register_rows`, without the note."""
    return [
        ["" if record[name] is None else str(record[name]) for name in HEADERS[:-1]]
        for record in plain(extract)
    ]


def without_notes(rows):
    return [row[:-1] for row in rows]


class Files:
    """Writes content to a file and reads it with the settings given."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, content, name="extract.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, content, **settings):
        return read_extract(self.write(content), load_config(settings))

    def refusal(self, content, **settings):
        with pytest.raises(InputError) as raised:
            self.read(content, **settings)
        return str(raised.value)

    def column(self, header, values, name=None, **settings):
        """What a column of these values is read as."""
        extract = self.read(one_column(header, values), **settings)
        return [record[name or header] for record in plain(extract)]


def one_column(header, values):
    return as_csv([["x", value] for value in values], ["note", header])
