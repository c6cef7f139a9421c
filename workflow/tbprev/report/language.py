"""The language that the report is being written in: its messages, numbers and dates.

Code holds the English text, and resources/locales/ has a gettext catalogue for each other
language. Outside `speaking`, as in the terminal, everything is English.
"""

import gettext
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from babel import Locale
from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, read_po

from tbprev.bundled import RESOURCES
from tbprev.errors import InputError

ENGLISH = "en"
LOCALES = {ENGLISH: "en_GB", "pt": "pt_BR", "es": "es", "fr": "fr"}
CATALOGUES = RESOURCES / "locales"

_SLOT = re.compile(r"\{\w+\}")
_current = ContextVar("language", default=ENGLISH)


@contextmanager
def speaking(language: str) -> Iterator[None]:
    before = _current.set(language)
    try:
        yield
    finally:
        _current.reset(before)


def current() -> str:
    return _current.get()


def tag() -> str:
    """For HTML's `lang`."""
    return ENGLISH if current() == ENGLISH else LOCALES[current()].replace("_", "-")


@cache
def catalogue(language: str) -> Catalog:
    path = CATALOGUES / f"{language}.po"
    try:
        with path.open("rb") as file:
            found = read_po(file, abort_invalid=True)
    except (PoFileError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not a valid catalogue in UTF-8: {error}") from error
    for message in found:
        known = set(_SLOT.findall(str(message.id)))
        if not message.fuzzy and (unknown := set(_SLOT.findall(str(message.string))) - known):
            raise InputError(
                f"{path}, line {message.lineno}: the English has no {min(unknown)}. Keep the names "
                "in braces as they are."
            )
    return found


@cache
def _translations(language: str) -> gettext.NullTranslations:
    """Compiled in memory, so that no compiled file can be out of date."""
    if language == ENGLISH:
        return gettext.NullTranslations()
    compiled = io.BytesIO()
    write_mo(compiled, catalogue(language))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


def _(message: str, /, **values: object) -> str:
    """The message in the report's language, with its `{names}` filled in.

    Users' text goes in the values, never in the message. Spaces around the message are kept.
    """
    if core := message.strip():
        message = message.replace(core, _translations(current()).gettext(core))
    return message.format(**values) if values else message


def N_(message: str) -> str:
    """Marks a constant for the catalogues. `_` translates it where it is used."""
    return message


def ngettext(one: str, many: str, count: int, /, **values: object) -> str:
    """The form that suits the count, which fills `{count}`."""
    message = _translations(current()).ngettext(one, many, int(count))
    return message.format(count=localised(f"{count:,}"), **values)


@cache
def _symbols(language: str) -> dict[int, str]:
    locale = Locale.parse(LOCALES[language])
    symbols, percent = locale.number_symbols["latn"], locale.percent_formats[None].suffix[0]
    return str.maketrans({".": symbols["decimal"], ",": symbols["group"], "%": percent})


def localised(number: str) -> str:
    """A number as Python formats it, such as `1,234.5%`, with the language's own signs."""
    return number.translate(_symbols(current()))
