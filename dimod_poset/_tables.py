"""A headline over a small table, as text for a terminal or as HTML for a notebook."""

import html
from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    """The first row heads the columns. The first column is aligned left, and the others right."""

    headline: str
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def as_text(self) -> str:
        """Lines with aligned columns."""
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        lines = [
            "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
            for name, *cells in self.rows
        ]
        return "\n".join([self.headline, *lines, *self.notes])

    def as_html(self) -> str:
        """Paragraphs and a table, with all text escaped."""

        def line(tag: str, cells: Sequence[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        body = "".join(line("td", row) for row in self.rows[1:])
        table = f"<table><thead>{line('th', self.rows[0])}</thead><tbody>{body}</tbody></table>"
        notes = "<br>".join(map(html.escape, self.notes))
        return f"<p><strong>{html.escape(self.headline)}</strong></p>{table}<p>{notes}</p>"
