"""Tables as terminal text and as a notebook's HTML. Names and messages come from users, and stay text in both."""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

Cell: TypeAlias = str | float | None

# About a screenful. The attributes hold everything.
MOST_ROWS = 20


@dataclass(frozen=True)
class Table:
    heading: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    left_out: int = 0

    @staticmethod
    def first_rows(heading: Sequence[str], rows: Iterable[Sequence[Cell]], count: int) -> "Table":
        return Table(heading, list(islice(rows, MOST_ROWS)), max(0, count - MOST_ROWS))

    def text(self) -> str:
        lines = [[_words(cell) for cell in row] for row in (self.heading, *self.rows) if row]
        widths = [max(map(len, column)) for column in zip(*lines)]
        aligned = ["  ".join(cell.ljust(width) for cell, width in zip(line, widths)).rstrip() for line in lines]
        return "\n".join(aligned + ([self._note()] if self.left_out else []))

    def html(self) -> str:
        lines = [_html_row("th", self.heading)] if self.heading else []
        lines += [_html_row("td", row) for row in self.rows]
        if self.left_out:
            lines.append(f'<tr><td colspan="{len(self.heading)}">{self._note()}</td></tr>')
        # The classes keep Jupyter from typesetting what stands between two dollar signs.
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>'

    def _note(self) -> str:
        return f"and {self.left_out:,} more"


def _html_row(tag: str, cells: Sequence[Cell]) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align: left">{html.escape(_words(cell))}</{tag}>' for cell in cells) + "</tr>"


def _words(cell: Cell) -> str:
    if isinstance(cell, str):
        return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in cell)
    return "-" if cell is None or math.isnan(cell) else f"{cell:z.8g}"
