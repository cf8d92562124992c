"""The labels by which a row claims to sum up others."""

import re
from typing import NamedTuple

from secenv.config.tables.cells import is_words
from secenv.config.tables.table import Table

# The words for each figure.
_WORDS = {
    "sum": "total totals subtotal subtotals sum summe zwischensumme gesamtsumme gesamt insgesamt "
    "ergebnis gesamtergebnis totaal totale totalt totaux somme suma soma summa razem итого всего "
    "gesamtbetrag gesamtpreis "
    "toplam celkem összesen yhteensä \u03c3 合计 总计 小计 合計 総計 小計 합계",
    "margin": "all overall",
    "balance": "balance saldo",
    "mean": "mean average averages avg mittelwert durchschnitt moyenne promedio média "
    "moyen medio médio gemiddelde gemiddeld durchschnittspreis",
    "median": "median médiane médian mediana",
    "min": "min minimum lowest",
    "max": "max maximum highest",
    "count": "count anzahl",
    "deviation": "std stdev stddev sd deviation",
}
_FIGURES = {word: figure for figure, words in _WORDS.items() for word in words.split()}
_FILLERS = {"grand", "sub", "sous", "of", "for", "the", "standard", "dev", "général", "general"}
_COUNTS = ("number of", "no. of", "no of", "nombre de", "número de")
_COUNT_OF = re.compile(rf"^\W*(total )?({'|'.join(map(re.escape, _COUNTS))})\b", re.IGNORECASE)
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
    column: int = 0  # in which it stands

    @property
    def says_total(self) -> bool:
        return "total" in words_of(self.text)

    @property
    def is_marks(self) -> bool:
        """Whether it is like "Total marks", which may be a sum or the marks possible."""
        is_of_marks = self.other_words in ({"marks"}, {"mark"}, {"points"}, {"score"})
        return is_of_marks and self.says_total


def full_marks_rows(table: Table) -> list[int]:
    """The rows at a gradebook's top or bottom that give the points possible."""
    ends = {*range(len(table.rows))[:3], *range(len(table.rows))[-3:]}
    names = {k: next(filter(str.strip, table.rows[k])) for k in sorted(ends)}
    return [k for k, name in names.items() if _FULL_MARKS.fullmatch(name)]


def labelled_rows(table: Table) -> dict[int, Label]:
    """By index, the rows that may be summaries. Their amounts will show whether they are."""
    labels: dict[int, Label] = {}
    for index in range(len(table.header.headings)):
        if index != table.header.column:
            labels = _labels_in(table.column(index), index) | labels
    unnamed = [k for k, row in enumerate(table.rows) if not row[0].strip()]
    if len(unnamed) <= len(table.rows) / 2:
        bare = [k for k in unnamed if not any(map(is_words, table.rows[k]))]
        labels = dict.fromkeys(bare, Label("", "sum", frozenset())) | labels
    return dict(sorted(labels.items()))


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _labels_in(cells: list[str], column: int) -> dict[int, Label]:
    # Most columns have none of the words, which one search of all their text shows quickly.
    text = " ".join(cells).casefold()
    if not re.search("[^ -@]", text):  # no letter, as among dates and amounts
        return {}
    if not (present := "|".join(re.escape(w) for w in (*_FIGURES, *_COUNTS) if w in text)):
        return {}
    has_one = re.compile(rf"(?:{present})\b").search
    found = {
        cell: label._replace(column=column)
        for cell in set(cells)
        if has_one(cell.casefold()) and (label := label_in(cell))
    }
    return {k: found[cell] for k, cell in enumerate(cells) if cell in found}


def label_in(cell: str) -> Label | None:
    """What a cell claims its row to be, if anything."""
    words = words_of(_COUNT_OF.sub("count", cell))
    figures = [_FIGURES[word] for word in words if word in _FIGURES]
    others = frozenset(words) - _FIGURES.keys() - _FILLERS
    # A long text is a remark, unless it starts as a label does.
    if not figures or (len(others) > 4 and words[0] not in ("grand", *_FIGURES)):
        return None
    # "Total average" is a mean, and a pivot table's "Grand Total" may be either.
    figure = next((figure for figure in figures if figure not in ("sum", "margin")), figures[0])
    if len(others) > 4:
        figure = figures[0]
    if figure == "balance":
        is_carried = not others or _BALANCE.search(cell.casefold())
        return Label(cell.strip(), "sum", frozenset()) if is_carried else None
    if figure == "sum" and "grand" in words:
        figure = "margin"
    return Label(cell.strip(), figure, others)
