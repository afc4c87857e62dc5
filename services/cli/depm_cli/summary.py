"""Any method's result in a terminal, from its JSON alone, and a bar that shows a run's progress."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from depm_engine.errors import printable
from depm_io.outline import is_estimate, is_rows, leaves

MAX_TABLE_ROWS = 40
MAX_SKIPPED = 10
_PIPED_WIDTH = 120
_GAP = 3


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share done. The bar is on standard error, and only in a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)


def print_summary(
    result: Mapping[str, Any], *, title: str, headline: str | None = None, skipped: Sequence[object] = ()
) -> None:
    """Print a result. `headline` is the field to show first; `skipped` holds the faults of skipped rows."""
    console = terminal()
    print_text(console, title, "bold")
    if warnings := result.get("warnings", ()):
        print_text(console, f"Read the {'warning' if len(warnings) == 1 else f'{len(warnings)} warnings'} at the end.")
    figures = _flat({key: value for key, value in result.items() if key not in ("warnings", "diagnostics")})
    if headline in figures and not is_rows(figures[headline]):
        print_text(console, f"\n{headline}: {_sentence(figures.pop(headline))}", "bold")
    elif headline in figures:
        _print_rows(console, headline, figures.pop(headline), most=None)

    if estimates := [[key, *_estimate_cells(value)] for key, value in figures.items() if is_estimate(value)]:
        print_table(console, ["estimate", "value", "95% limits", "CV", "unit"], estimates, right=(1, 2, 3))
    if plain := [
        [key, _brief(value)]
        for key, value in figures.items()
        if value not in (None, []) and not is_estimate(value) and not is_rows(value)
    ]:
        print_table(console, ["figure", "value"], plain)
    for key, value in figures.items():
        if is_rows(value):
            _print_rows(console, key, value, most=MAX_TABLE_ROWS)
    print_list(console, "Warnings", [f"{each['message']} [{each['code']}]" for each in warnings])
    print_list(console, "Skipped rows", skipped, most=MAX_SKIPPED)


def terminal() -> Console:
    """Standard output, on which nothing in a user's text is taken for markup."""
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    return console


def print_text(console: Console, text: str, style: str = "") -> None:
    console.print(_text(text, style), soft_wrap=True)


def print_table(
    console: Console, headers: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[int] = (), labels: int = 1
) -> None:
    """A table too wide for the terminal goes on below, with its first `labels` columns again: no number is broken."""
    widths = [max(cell_len(cell) for cell in column) + _GAP for column in zip(headers, *rows, strict=True)]
    parts = [list(range(min(labels + 1, len(headers))))]
    for index in range(labels + 1, len(headers)):
        if sum(widths[shown] for shown in [*parts[-1], index]) - _GAP > console.width:
            parts.append(list(range(labels)))
        parts[-1].append(index)
    for part in parts:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for index in part:
            table.add_column(_text(headers[index]), justify="right" if index in right else "left", overflow="fold")
        for row in rows:
            table.add_row(*(Text(printable(row[index])) for index in part))
        console.print()
        console.print(table)


def print_list(console: Console, title: str, items: Sequence[object], most: int | None = None) -> None:
    if not items:
        return
    console.print(_text(f"\n{title}", "bold"))
    for item in items[:most]:
        console.print(Text(f"- {printable(str(item), 2000)}"), soft_wrap=True)
    if most is not None and len(items) > most:
        console.print(f"- and {len(items) - most:,} more")


def _text(text: str, style: str = "") -> Text:
    return Text("\n".join(printable(line, 2000) for line in text.split("\n")), style)


def _flat(value: Mapping[str, Any]) -> dict[str, Any]:
    return {".".join(path): leaf for path, leaf in leaves(value)}


def _print_rows(console: Console, name: str, rows: Sequence[Mapping[str, Any]], most: int | None) -> None:
    if most is not None and len(rows) > most:
        console.print(_text(f"\n{name}: {len(rows):,} rows; see --json"))
        return
    flat = [{"value": row} if is_estimate(row) else _flat(row) for row in rows]
    keys = dict.fromkeys(
        key for row in flat for key, cell in row.items() if cell is not None and not isinstance(cell, list)
    )
    units = {key: {row[key]["unit"] for row in flat if is_estimate(row.get(key))} for key in keys}
    headers = [
        f"{key} ({min(units[key])})" if len(units[key] - {"", key}) == len(units[key]) == 1 else key for key in keys
    ]
    console.print(_text(f"\n{name}", "bold"), end="")
    cells = [[_brief(row.get(key), with_unit=len(units[key]) > 1) for key in keys] for row in flat]
    labels = 1 if len({tuple(row[:1]) for row in cells}) == len(cells) else 2
    print_table(console, headers, cells, labels=labels)


def _number(value: float) -> str:
    if isinstance(value, int):
        return f"{value:,}" if abs(value) >= 10_000 else str(value)  # a year has no comma
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e8 else f"{value:.4g}"


def _limits(estimate: Mapping[str, Any]) -> str:
    limits = estimate["low"], estimate["high"]
    return "" if limits == (None, None) else " to ".join("?" if end is None else _number(end) for end in limits)


def _estimate_cells(estimate: Mapping[str, Any]) -> list[str]:
    cv = "" if estimate.get("cv") is None else f"{estimate['cv']:.1%}"
    return [_number(estimate["value"]), _limits(estimate), cv, estimate["unit"]]


def _sentence(value: Any) -> str:
    if not is_estimate(value):
        return "not estimated" if value in (None, []) else _brief(value)
    figure, limits, cv, unit = _estimate_cells(value)
    spread = ", ".join(filter(None, [limits and f"95% limits {limits}", cv and f"CV {cv}"]))
    return f"{figure} {unit}".strip() + (f" ({spread})" if spread else "")


def _brief(value: Any, with_unit: bool = False) -> str:
    if is_estimate(value):
        limits = _limits(value) and f"({_limits(value)})"
        return " ".join(filter(None, [_number(value["value"]), limits, value["unit"] * with_unit]))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(_brief, value)) if len(value) <= 12 else f"{len(value):,} values; see --json"
    return _number(value) if isinstance(value, int | float) else "" if value is None else str(value)
