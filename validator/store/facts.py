"""Moves facts between a pack's arrays and the store, which knows cells by their codes alone."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from validator.facts import CellKey
from validator.pack.layout import ANY_ROW, TEXT_KINDS, Layout
from validator.store.store import Store, storable
from validator.submission import Facts, Lines

Columns = Sequence[NDArray[Any]]
_ROW_CODES = ""


class FactWriter:
    """Gathers the facts of many files, for one insert a table."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._ids = {key: at for at, key in enumerate(_stored_cells(store))}
        self._ids_stored = len(self._ids)
        self._of_layout: dict[Layout, NDArray[np.int32]] = {}
        self._waiting: dict[str, list[Columns]] = defaultdict(list)
        self.count = 0

    def add(self, file_id: int, facts: Facts, layout: Layout) -> list[int]:
        """Returns the store's numbers of the unreadable cells."""
        if layout not in self._of_layout:
            self._of_layout[layout] = np.array([self._id(cell[1:4]) for cell in layout.cells], np.int32)
        ids = self._of_layout[layout]
        self._wait("facts", file_id, ids[facts.cells], facts.values, facts.decimals, *facts.places.T)
        self._wait("blanks", file_id, ids[facts.blanks[:, 0]], *facts.blanks[:, 1:].T)
        self._wait("texts", file_id, ids[list(facts.texts)], _texts(list(facts.texts.values())))
        for tab, lines in facts.lists.items():
            self._add_column(file_id, tab, _ROW_CODES, np.array(lines.rows, np.object_))
            for column, values in lines.columns.items():
                self._add_column(file_id, tab, column, values)
        return sorted(ids[list(facts.unreadable)].tolist())

    def flush(self) -> None:
        new = list(self._ids.items())[self._ids_stored :]
        self._store.append("_log.cells", [(number, *key) for key, number in new])
        for table, parts in self._waiting.items():
            self._store.append_columns(f"_log.{table}", [np.concatenate(c) for c in zip(*parts, strict=True)])
        self._waiting.clear()
        self._ids_stored, self.count = len(self._ids), 0

    def _id(self, key: CellKey) -> int:
        return self._ids.setdefault(key, len(self._ids))

    def _add_column(self, file_id: int, tab: str, column: str, values: NDArray[Any]) -> None:
        text = values.dtype == np.object_
        filled = np.flatnonzero((values != "") | (column == _ROW_CODES) if text else ~np.isnan(values))
        cells = np.full(len(filled), self._id((tab, ANY_ROW, column)), np.int32)
        entries = _texts(values[filled].tolist()) if text else values[filled]
        self._wait("list_texts" if text else "list_numbers", file_id, cells, filled, entries)

    def _wait(self, table: str, file_id: int, *columns: NDArray[Any]) -> None:
        self._waiting[table].append((np.full(len(columns[0]), file_id, np.int32), *columns))
        self.count += len(columns[0])


class Restored(NamedTuple):
    facts: Facts
    unplaced: list[CellKey]
    """Filled cells that the layout no longer has, or has as another kind."""


class FactReader:
    """Gives stored facts the cell numbers of today's layout."""

    def __init__(self, store: Store, layout: Layout) -> None:
        self._store, self._layout = store, layout
        self._keys = _stored_cells(store)
        self._numbers = np.array([layout.index.get(key, -1) for key in self._keys], np.int32)
        self._is_text = np.isin(layout.kinds, list(TEXT_KINDS))

    def read(self, file_ids: Sequence[int]) -> dict[int, Restored]:
        if not file_ids:
            return {}
        chosen = f"WHERE file_id IN ({', '.join(map(str, file_ids))})"
        tables = ("facts", "texts", "blanks", "list_numbers", "list_texts")
        found = {table: self._by_file(f"SELECT * FROM _log.{table} {chosen}", file_ids) for table in tables}
        heads = self._store.rows(f"SELECT file_id, sheets, unreadable_cells FROM _log.submissions {chosen}")
        return {
            file_id: self._restored(
                {t: found[t][file_id] for t in tables}, json.loads(sheets), json.loads(cells)
            )
            for file_id, sheets, cells in heads
        }

    def _by_file(self, query: str, file_ids: Sequence[int]) -> dict[int, Columns]:
        fetched = self._store.connection.execute(query).fetchnumpy().values()
        owners, *columns = (
            c.filled(np.nan) if isinstance(c, np.ma.MaskedArray) else np.asarray(c) for c in fetched
        )
        return {file_id: [c[at] for c in columns] for file_id, at in _positions(owners, file_ids)}

    def _restored(self, found: Mapping[str, Columns], sheets: list[str], unreadable: list[int]) -> Restored:
        ids, values, decimals, *places = found["facts"]
        numbers = self._numbers[ids]
        placed = (numbers >= 0) & (self._is_text[numbers] == np.isnan(values))
        kept = np.flatnonzero(placed)[np.argsort(numbers[placed])]
        texts = zip(self._numbers[found["texts"][0]].tolist(), found["texts"][1].tolist(), strict=True)
        blanks = np.column_stack([self._numbers[found["blanks"][0]], *found["blanks"][1:]])
        lists, unlisted = self._lists(found["list_numbers"], found["list_texts"])
        facts = Facts(
            cells=numbers[kept],
            values=values[kept],
            decimals=decimals[kept],
            places=np.column_stack(places)[kept],
            sheets=tuple(sheets),
            texts={cell: text for cell, text in texts if cell >= 0 and self._is_text[cell]},
            lists=lists,
            unreadable=frozenset(self._numbers[unreadable].tolist()) - {-1},
            blanks=blanks[blanks[:, 0] >= 0],
        )
        return Restored(facts, [self._keys[at] for at in ids[~placed].tolist()] + unlisted)

    def _lists(self, *tables: Columns) -> tuple[dict[str, Lines], list[CellKey]]:
        stored = {
            self._keys[cell]: (lines[at], values[at])
            for cells, lines, values in tables
            for cell, at in _positions(cells, np.unique(cells).tolist())
        }
        lists = {}
        for name in [key[0] for key in stored if key[2] == _ROW_CODES]:
            lines, codes = stored.pop((name, ANY_ROW, _ROW_CODES))
            tab = self._layout.tabs.get(name)
            if tab is None or not tab.template.open:
                continue
            columns: dict[str, NDArray[Any]] = {}
            for (_, column), entry in tab.template.fields.items():
                text, key = entry.kind in TEXT_KINDS, (name, ANY_ROW, column)
                columns[column] = np.full(len(lines), "", np.object_) if text else np.full(len(lines), np.nan)
                if key in stored and stored[key][1].dtype == columns[column].dtype:
                    at, values = stored.pop(key)
                    columns[column][at] = values
            lists[name] = Lines(tuple(codes[np.argsort(lines)].tolist()), columns)
        return lists, list(stored)


def _stored_cells(store: Store) -> list[CellKey]:
    return store.rows("SELECT template, row_code, column_code FROM _log.cells ORDER BY cell_id")


def _texts(texts: list[str]) -> NDArray[np.object_]:
    return np.array([storable(text) for text in texts], np.object_)


def _positions(owners: NDArray[Any], wanted: Sequence[int]) -> Iterator[tuple[int, NDArray[np.intp]]]:
    order = np.argsort(owners, kind="stable")
    starts, ends = (owners[order].searchsorted(wanted, side) for side in ("left", "right"))
    return ((owner, order[start:end]) for owner, start, end in zip(wanted, starts, ends, strict=True))
