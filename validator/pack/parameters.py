"""An exercise's parameters, each with its source, and a user's overrides."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from validator.errors import StressdeskError, nearest

ASSUMED = "assumed"
ANY_KEY = "*"


@dataclass(frozen=True, slots=True)
class Parameter:
    """One value. The key is empty for a scalar; `/` joins the parts of a table's key, as in `BE/10`."""

    name: str
    key: str
    value: float | str
    unit: str
    source: str
    added_at: str = ""
    """The place in a `--parameters` file of a key that the pack does not have."""

    @property
    def assumed(self) -> bool:
        return self.source.casefold().startswith(ASSUMED)

    @property
    def title(self) -> str:
        return f"{self.name}[{self.key}]" if self.key else self.name


@dataclass(frozen=True, slots=True)
class Override:
    """A line of a `--parameters` file; `place` is its file and line or cell."""

    name: str
    key: str
    value: float | str
    place: str
    source: str = ""


@dataclass(frozen=True, eq=False)
class Parameters:
    tables: Mapping[str, Mapping[str, Parameter]]

    def __iter__(self) -> Iterator[Parameter]:
        return (parameter for table in self.tables.values() for parameter in table.values())

    def find(self, name: str, key: str = "") -> Parameter | None:
        """The entry for `key`, or else the table's `*` entry."""
        table = self.tables.get(name, {})
        return table.get(key) or table.get(ANY_KEY)

    def number(self, name: str, key: str = "") -> float:
        parameter = self.find(name, key)
        if parameter is None:
            raise StressdeskError(f"The parameter {name} has no entry for '{key}'.")
        return float(parameter.value)

    @cached_property
    def values(self) -> dict[str, dict[str, float | str]]:
        """Each table as plain keys and values."""
        return {name: {key: p.value for key, p in table.items()} for name, table in self.tables.items()}

    def numbers(self, name: str) -> dict[str, float]:
        return {key: float(value) for key, value in self.values[name].items()}

    def overridden(self, overrides: Iterable[Override]) -> "Parameters":
        """These parameters with a user's values. A table takes new keys of the shape that it already has."""
        tables = {name: dict(table) for name, table in self.tables.items()}
        for override in overrides:
            model = self._model(override)
            key = model.key if model.key.casefold() == override.key.casefold() else override.key
            # A line of the file to fill in that comes back untouched confirms nothing.
            if key == model.key and override.value == model.value and override.source == model.source:
                continue
            added_at = model.added_at if key == model.key else override.place
            stated = override.source and override.source != model.source
            source = override.source if stated else "given with --parameters"
            tables[model.name][key] = replace(
                model, key=key, value=override.value, source=source, added_at=added_at
            )
        return Parameters(tables)

    def _model(self, override: Override) -> Parameter:
        """The entry that an override replaces, or one that a new entry must resemble."""
        name = override.name.casefold()
        if name not in self.tables:
            raise StressdeskError(
                f"{override.place}: there is no parameter {override.name}.{nearest(name, self.tables)}"
            )
        table = self.tables[name]
        same = [p for key, p in table.items() if key.casefold() == override.key.casefold()]
        alike = [p for key, p in table.items() if key and key.count("/") == override.key.count("/")]
        if not same and not (override.key and alike):
            raise StressdeskError(
                f"{override.place}: {name} has no key like '{override.key}'."
                + (
                    " It is a single value: leave the key empty."
                    if "" in table
                    else nearest(override.key, table)
                )
            )
        model = (same or alike)[0]
        if isinstance(model.value, str) != isinstance(override.value, str):
            wanted = "text" if isinstance(model.value, str) else "a number"
            raise StressdeskError(f"{override.place}: {name} must be {wanted}, not '{override.value}'.")
        return model
