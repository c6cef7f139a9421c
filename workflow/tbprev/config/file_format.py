"""Settings for finding the table in a file."""

import codecs
from typing import Annotated

from pydantic import Field, field_validator

from tbprev.config.base import Settings


class FileFormat(Settings):
    encoding: str | None = None
    """Such as `utf-8`, `windows-1250` or `cp850`. By default it is inferred."""
    delimiter: Annotated[str, Field(pattern=r"^(tab|[\t -!#-/:-@\[-`{-~])$")] | None = None
    """One punctuation mark, or `tab`. By default it is inferred."""
    header_rows: Annotated[int, Field(ge=1, le=5)] | None = None
    """How many rows the header takes. A column's cells are joined from the top down, as in
    `Culture DST RIF`. By default one, and a file that seems to have more is refused."""
    sheet: str | Annotated[list[str], Field(min_length=1)] | None = None
    """The sheet to read, in a workbook with several tables. A list of sheets, or `"*"` for all,
    is read as one table."""
    member: str | None = None
    """The file to read, in a zip archive with several tables."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            return name and codecs.lookup(name).name if "a".encode(name or "utf-8") else None
        except (LookupError, UnicodeError):
            raise ValueError(f"`{name}` is not an encoding; try `windows-1252`") from None
