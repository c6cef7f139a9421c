"""What a section is made of. The page shows the blocks; the workbook takes their tables.

All text is plain text: the page escapes it, so users' names can go straight in.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from tbprev.report.published import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Kind = Literal[
    "text", "prose", "remark", "count", "share", "whole_share", "estimate", "number", "p_value"
]


@dataclass(frozen=True)
class Column:
    """`prose` is long text. `estimate` is a share, marked where the row has `few_tested`.

    A `remark` is long text that rows share: the page gives each once, under the table.
    `interval` names the keys of a lower and an upper end, to show with the value.
    """

    key: str
    heading: str
    kind: Kind = "text"
    interval: tuple[str, str] | None = None


@dataclass(frozen=True)
class Table:
    """`name` is the sheet's. A row whose `status` is `unreliable` or `skipped` is greyed."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    note: str = ""
    place: Literal["open", "folded", "workbook"] = "open"
    most_rows: int = 250  # in the page; the workbook has every row


@dataclass(frozen=True)
class Chart:
    """`draw` fills axes in a figure 400 points wide, which a phone shows at nearly full size.

    The caption says what to see in it; `alt` says what it shows to one who cannot see it.
    `left`, `top` and `right` are margins in points. Neighbouring charts stand side by side.
    """

    name: str
    title: str
    caption: str
    alt: str
    draw: Callable[["Axes"], None]
    height: float = 270
    left: float = 58
    top: float = 30
    right: float = 14


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Code:
    """Lines to copy as they are."""

    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    title: str = ""
    tone: Literal["plain", "warning"] = "plain"


@dataclass(frozen=True)
class Fold:
    """Details that stay closed until asked for."""

    title: str
    blocks: Sequence["Block"]


Block = Table | Chart | Text | Code | Bullets | Fold


@dataclass(frozen=True)
class Section:
    """`name` is its anchor. `lead` is what it found, in a sentence or two."""

    name: str
    title: str
    lead: str
    blocks: Sequence[Block] = ()


def unfolded(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from unfolded(block.blocks) if isinstance(block, Fold) else [block]
