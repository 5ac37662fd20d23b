"""The names and codes that a pack's files may use, as intake compares them."""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property, lru_cache

from validator.errors import nearest
from validator.intake.values import code_key
from validator.pack.layout import Tab
from validator.pack.model import Pack

_QRT = re.compile(r"(s[er]?\.\d\d\.\d\d)(\.\d\d)?(\.\d\d)?")


def shown_column(tab: Tab, code: str) -> str:
    """A column's code on its sheet: `FBS.C0010` where scenarios stand side by side."""
    return f"{tab.scenario}.{code}" if tab.scenario and tab.sheet != tab.name else code


def sheet_title(tab: Tab) -> str:
    return (
        tab.template.title if tab.sheet.endswith(tab.template.title) else f"{tab.sheet}  {tab.template.title}"
    )


class SheetCodes:
    """The row and column codes of the tabs that stand on one sheet."""

    def __init__(self, tabs: Sequence[Tab]) -> None:
        self.tabs = tabs
        self.rows = {code_key(row): row for tab in tabs for row in tab.template.rows}
        self.columns: dict[str, list[tuple[Tab, str]]] = defaultdict(list)
        one_scenario = len({tab.scenario for tab in tabs}) == 1
        for tab in tabs:
            for code in tab.template.columns:
                for shown in {shown_column(tab, code), *([code] if one_scenario else [])}:
                    self.columns[code_key(shown)].append((tab, code))
        self.columns = dict(self.columns)
        self.has_numbers = any(
            key.lstrip("-").replace(".", "", 1).isdigit() for key in (*self.rows, *self.columns)
        )
        """Whether a spreadsheet may have turned some code into a number."""

    @cached_property
    def own_words(self) -> frozenset[str]:
        """The titles and labels that the blank template has."""
        words = {sheet_title(tab) for tab in self.tabs}
        for template in (tab.template for tab in self.tabs):
            words |= {template.title, *(table.title for table in template.tables)}
            words |= {heading.label for table in template.tables for heading in (*table.rows, *table.columns)}
        return frozenset(words)

    @cached_property
    def _tables(self) -> list[tuple[set[tuple[Tab, str]], set[str]]]:
        """The columns and the row keys of each table. Scenarios side by side make one table."""
        tables: dict[tuple[str, int], tuple[set[tuple[Tab, str]], set[str]]] = {}
        for tab in self.tabs:
            for number, table in enumerate(tab.template.tables):
                columns, rows = tables.setdefault((tab.stem, number), (set(), set()))
                columns.update((tab, column.code) for column in table.columns)
                rows.update(code_key(row.code) for row in table.rows)
        return list(tables.values())

    @cached_property
    def _labelled(self) -> dict[str, set[str]]:
        """The column codes that have each label."""
        labelled: dict[str, set[str]] = defaultdict(set)
        for table in (table for tab in self.tabs for table in tab.template.tables):
            for column in table.columns:
                labelled[column.label].add(column.code)
        return dict(labelled)

    def labels_another(self, text: str, key: str) -> bool:
        """Whether text is the label of another column than that of the key, after any scenario's name."""
        codes = self._labelled.get(text) or self._labelled.get(text.partition(": ")[2])
        return codes is not None and self.columns[key][0][1] not in codes

    def room_under(self, header: Iterable[str]) -> Counter[str] | None:
        """How often each row can stand under these column codes; None if they head several tables at once."""
        shown = {self.columns[key][0] for key in header}
        if not any(shown <= columns for columns, _ in self._tables):
            return None
        room, elsewhere = Counter[str](), set()
        for columns, rows in self._tables:
            if shown <= columns or columns <= shown:
                room.update(rows)
            else:
                elsewhere |= rows
        # A row that no other table has may be repeated: it is then the same cell twice.
        return room + Counter(dict.fromkeys(room.keys() - elsewhere, sys.maxsize))

    def nearest_row(self, code: str) -> str:
        return nearest(code[:40], self.rows.values())

    def nearest_column(self, code: str) -> str:
        return nearest(code[:40], [shown_column(tab, c) for tab in self.tabs for c in tab.template.columns])


class Directory:
    def __init__(self, pack: Pack) -> None:
        self._collected = pack.layout.collected()
        self._tabs = {code_key(name): tab for tab in self._collected for name in (*tab.aliases, tab.name)}
        sheets: dict[str, list[Tab]] = defaultdict(list)
        for tab in self._collected:
            for key in {code_key(name) for name in (tab.name, tab.sheet, *tab.aliases)}:
                sheets[key].append(tab)
        self._sheets = dict(sheets)
        self._codes: dict[str, SheetCodes] = {}
        self._families = {qrt[1] for key in self._tabs if (qrt := _QRT.fullmatch(key))}

    def tab(self, name: str) -> Tab | None:
        """The tab that a CSV submission means by `name`."""
        key = code_key(name)
        return self._tabs.get(key) or self._tabs.get(_without_table(key))

    def sheet(self, name: str) -> SheetCodes | None:
        key = code_key(name)
        key = key if key in self._sheets else _without_table(key)
        if key in self._sheets and key not in self._codes:
            self._codes[key] = SheetCodes(self._sheets[key])
        return self._codes.get(key)

    def is_other_qrt(self, name: str) -> bool:
        """A regular filing holds many more templates than a pack has use for."""
        qrt = _QRT.fullmatch(code_key(name))
        return qrt is not None and bool(self._families) and qrt[1] not in self._families

    def nearest_tab(self, name: str) -> str:
        return nearest(name[:40], [tab.name for tab in self._collected])

    def sheets_like(self, name: str) -> list[str]:
        """The sheets whose name `name` may be a slip for, the likeliest first."""
        sheets = {code_key(tab.sheet): tab.sheet for tab in self._collected}
        return [sheets[key] for key in get_close_matches(code_key(name), sheets, n=5, cutoff=0.6)]


@lru_cache(maxsize=16)
def directory(pack: Pack) -> Directory:
    return Directory(pack)


def _without_table(key: str) -> str:
    """S.02.01.02 for its first table, S.02.01.02.01."""
    qrt = _QRT.fullmatch(key)
    return qrt[1] + qrt[2] if qrt and qrt[3] else key
