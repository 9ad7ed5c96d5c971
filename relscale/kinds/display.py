"""A report as plain text for a terminal, and as HTML for a notebook."""

from dataclasses import replace
from html import escape

from relscale.core.wording import counted, printable
from relscale.kinds.report import Report
from relscale.kinds.tables import AnswerTable

_MOST_ROWS = 25
_MOST_COLUMNS = 8
_LEFT = 'style="text-align:left"'


def as_text(report: Report, rest: str, *, with_certificate: bool = False) -> str:
    """`rest` says where to find the rows that are left out. The certificate is given whole."""
    blocks = [[f"{name:>7}  {text}" for name, text in _summary(report).items()]]
    blocks.append([f"{name}: {text}" for name, text in report.facts.items()])
    for table in report.tables:
        most, widest = (None, None) if table.is_handout else (_MOST_ROWS, _MOST_COLUMNS)
        blocks.append(_lines(table, most, widest, rest))
    blocks.append([report.reason] * bool(report.reason))
    if with_certificate:
        blocks.append([f"certificate {n}: {text}" for n, text in report.certificate_facts.items()])
        exact = (replace(table, precision=17) for table in report.certificate_tables)
        blocks += [_lines(table, None, None, rest) for table in exact]
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def as_html(report: Report) -> str:
    pairs = _pairs(_summary(report) | report.facts)
    value = f"{report.result.value:.10g}"
    html = f'<table title="Value of x: {value}">{pairs}</table>'
    html += _side_by_side(report.tables) + f"<p>{escape(report.reason)}</p>"
    if report.result.certificate is not None:
        raw = f"<table>{_pairs(report.certificate_facts)}</table>"
        raw += _side_by_side(report.certificate_tables)
        html += f"<details><summary>Raw certificate</summary>{raw}</details>"
    return f"<div><strong>{escape(report.title)}</strong>{html}</div>"


def _summary(report: Report) -> dict[str, str]:
    return report.result.summary() | {"value": f"{report.value} ({report.value_name})"}


def _heading(table: AnswerTable) -> str:
    return table.title[:1].upper() + table.title[1:] + f" ({table.note})" * bool(table.note)


def _left_out(table: AnswerTable, most: int | None, widest: int | None) -> str:
    more = {"more row": len(table.rows[most:]) if most else 0}
    more["more column"] = len(table.columns[widest:]) if widest else 0
    return " and ".join(counted(count, noun) for noun, count in more.items() if count)


def _lines(table: AnswerTable, most: int | None, widest: int | None, rest: str) -> list[str]:
    if not table.size:
        return [f"{_heading(table)}: none"]
    grid = [["", *table.header[:widest]], *table.cells(most, widest)]
    grid = [[printable(cell) for cell in row] for row in grid]
    first, *widths = (max(map(len, column)) for column in zip(*grid, strict=True))
    lines = ["  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in grid]
    more = _left_out(table, most, widest)
    return [_heading(table), *lines, *[f"  … {more}; {rest}"] * bool(more)]


def _pairs(facts: dict[str, str]) -> str:
    return "".join(
        f"<tr><th {_LEFT}>{escape(name)}</th><td {_LEFT}>{escape(text)}</td></tr>"
        for name, text in facts.items()
    )


def _side_by_side(tables: list[AnswerTable]) -> str:
    style = "display:flex;flex-wrap:wrap;gap:1em 2em;align-items:flex-start;margin-top:1em"
    return f'<div style="{style}">{"".join(map(_grid, tables))}</div>'


def _grid(table: AnswerTable) -> str:
    header = "".join(f"<th>{escape(name)}</th>" for name in table.header[:_MOST_COLUMNS])
    body = "".join(
        f"<tr><th {_LEFT}>{escape(label)}</th>"
        + "".join(f"<td>{escape(cell)}</td>" for cell in cells)
        + "</tr>"
        for label, *cells in table.cells(_MOST_ROWS, _MOST_COLUMNS)
    )
    more = _left_out(table, _MOST_ROWS, _MOST_COLUMNS)
    footer = f"<small>… {more}; tables() gives them all</small>" * bool(more)
    grid = f"<table><thead><tr><th></th>{header}</tr></thead><tbody>{body}</tbody></table>"
    return f"<div>{escape(_heading(table))}{grid}{footer}</div>"
