"""The labels by which a row claims to sum up others."""

import re
from typing import NamedTuple

from secenv.config.tables.cells import is_words
from secenv.config.tables.table import Table

# The words for each figure.
_WORDS = {
    "sum": "total totals subtotal subtotals sum summe zwischensumme gesamtsumme gesamt insgesamt "
    "ergebnis gesamtergebnis totaal totale totalt totaux somme suma soma summa razem итого всего "
    "gesamtbetrag toplam celkem összesen yhteensä \u03c3 合计 总计 小计 合計 総計 小計 합계",
    "margin": "all overall",
    "balance": "balance saldo",
    "mean": "mean average averages avg mittelwert durchschnitt moyenne promedio média",
    "median": "median",
    "min": "min minimum lowest",
    "max": "max maximum highest",
    "count": "count anzahl",
    "deviation": "std stdev stddev sd deviation",
}
_FIGURES = {word: figure for figure, words in _WORDS.items() for word in words.split()}
_FILLERS = {"grand", "sub", "sous", "of", "for", "the", "standard", "dev", "général", "general"}
_BALANCE = re.compile(r"opening|closing|beginning|ending|starting|forward|previous|final")
_FULL_MARKS = re.compile(
    r"\W*((total |max\.? |maximum )?((points |marks )?possible( points| marks| score)?)"
    r"|(points|marks) available|(max\.?|maximum) (points|marks|score)|out of|full marks)\W*",
    re.IGNORECASE,
)


class Label(NamedTuple):
    """What a row's words claim it to be."""

    text: str  # empty for a row that alone has no name
    figure: str  # a key of `_WORDS`
    other_words: frozenset[str]  # such as north, in "North Total"


def full_marks_rows(table: Table) -> list[int]:
    """The rows at a gradebook's top or bottom that give the points possible."""
    ends = {*range(len(table.rows))[:3], *range(len(table.rows))[-3:]}
    names = {k: next(filter(str.strip, table.rows[k])) for k in sorted(ends)}
    return [k for k, name in names.items() if _FULL_MARKS.fullmatch(name)]


def labelled_rows(table: Table, column: int) -> dict[int, Label]:
    """By index, the rows that may be summaries. Their amounts will show whether they are."""
    labels: dict[int, Label] = {}
    for index in range(len(table.header.headings)):
        if index != column:
            labels = _labels_in(table.column(index)) | labels
    unnamed = [k for k, row in enumerate(table.rows) if not row[0].strip()]
    if len(unnamed) <= len(table.rows) / 2:
        bare = [k for k in unnamed if not any(map(is_words, table.rows[k]))]
        labels = dict.fromkeys(bare, Label("", "sum", frozenset())) | labels
    return dict(sorted(labels.items()))


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _labels_in(cells: list[str]) -> dict[int, Label]:
    # Most columns have none of the words, which one search of all their text shows quickly.
    text = " ".join(cells).casefold()
    if not (present := "|".join(word for word in _FIGURES if word in text)):
        return {}
    has_one = re.compile(rf"(?:{present})\b").search
    found = {c: label for c in set(cells) if has_one(c.casefold()) and (label := _label(c))}
    return {k: found[cell] for k, cell in enumerate(cells) if cell in found}


def _label(cell: str) -> Label | None:
    words = words_of(cell)
    figures = [_FIGURES[word] for word in words if word in _FIGURES]
    others = frozenset(words) - _FIGURES.keys() - _FILLERS
    if not figures or len(others) > 4:
        return None
    # "Total average" is a mean, and a pivot table's "Grand Total" may be either.
    figure = next((figure for figure in figures if figure not in ("sum", "margin")), figures[0])
    if figure == "balance":
        is_carried = not others or _BALANCE.search(cell.casefold())
        return Label(cell.strip(), "sum", frozenset()) if is_carried else None
    if figure == "sum" and "grand" in words:
        figure = "margin"
    return Label(cell.strip(), figure, others)
