"""Shows the first rows of a result, as text or in a notebook."""

import html

import pyarrow as pa

ROWS = 20
_WIDEST_CELL = 80


class PageAddress(str):
    """A URL, which a notebook shows as a link."""

    def _repr_html_(self) -> str:
        return f'<a href="{html.escape(self)}" target="_blank">Open the web page of this store</a>'


def as_text(head: pa.Table, footer: str) -> str:
    columns = [[name, *cells] for name, cells in _columns(head)]
    widths = [max(map(len, column)) for column in columns]
    aligned = [
        [cell.rjust(width) if _is_number(field) else cell.ljust(width) for cell in column]
        for column, width, field in zip(columns, widths, head.schema, strict=True)
    ]
    lines = ["  ".join(row).rstrip() for row in zip(*aligned, strict=True)]
    lines.insert(1, "  ".join("-" * width for width in widths))
    return "\n".join([*lines, f"({footer})"])


def as_html(head: pa.Table, footer: str) -> str:
    columns = _columns(head)
    header = "".join(f"<th>{html.escape(name)}</th>" for name, _ in columns)
    rows = "".join(
        "<tr>" + "".join(f"<td>{html.escape(cell)}</td>" for cell in row) + "</tr>"
        for row in zip(*(cells for _, cells in columns), strict=True)
    )
    return f"<table><thead><tr>{header}</tr></thead><tbody>{rows}</tbody></table><p>{footer}</p>"


def _columns(head: pa.Table) -> list[tuple[str, list[str]]]:
    return [
        (_printable(name), [_cell(value) for value in column])
        for name, column in zip(head.column_names, head.columns, strict=True)
    ]


def _cell(value: pa.Scalar) -> str:
    if not value.is_valid:
        return "NULL"
    try:
        text = str(value.as_py())
    except (ValueError, OverflowError):
        # Python's times hold no nanoseconds, and no year beyond 9999.
        text = str(value.value if pa.types.is_duration(value.type) else value.cast(pa.string()))
    return _printable(text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 3] + "...")


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def _is_number(field: pa.Field) -> bool:
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    return any(test(field.type) for test in tests)
