"""Reads a pack's TOML files against a schema, and finds the line that an error is about."""

import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from validator.errors import PackError, nearest

_Model = TypeVar("_Model", bound=BaseModel)


class Section(BaseModel):
    """A part of a pack file. A key that the schema does not know is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


@dataclass(frozen=True)
class Source:
    path: Path

    @cached_property
    def text(self) -> str:
        try:
            return self.path.read_text(encoding="utf-8-sig")
        except UnicodeDecodeError as error:
            line = error.object[: error.start].count(b"\n") + 1
            raise PackError(f"{self.path}:{line}: the file is not UTF-8. Save it as UTF-8.") from None

    def read(self, schema: type[_Model]) -> _Model:
        try:
            return schema.model_validate(tomllib.loads(self.text))
        except tomllib.TOMLDecodeError as error:
            line = re.search(r"at line (\d+)", str(error))
            raise PackError(f"{self.path}:{line[1] if line else 1}: {error}.") from None
        except ValidationError as error:
            # A misspelt key also shows as a missing one, and the misspelling is the news.
            fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
            key = str(fault["loc"][-1]) if fault["loc"] else "the file"
            if fault["type"] == "extra_forbidden":
                raise self.error(f"unknown key {key}.{nearest(key, _keys(schema))}", *fault["loc"]) from None
            raise self.error(f"{key}: {fault['msg']}.", *fault["loc"]) from None

    def place(self, *keys: str | int) -> str:
        """`file:line` of a path of keys such as `("rules", 3, "id")`, as far as it can be followed."""
        at = 0
        for key, following in zip(keys, (*keys[1:], None), strict=True):
            if isinstance(key, int):
                continue
            found = self._starts(key, at, isinstance(following, int))
            index = following if isinstance(following, int) else 0
            if found:
                at = found[min(index, len(found) - 1)]
        return f"{self.path}:{self.text.count(chr(10), 0, at) + 1}"

    def error(self, message: str, *keys: str | int) -> PackError:
        return PackError(f"{self.place(*keys)}: {message}")

    def _starts(self, key: str, at: int, array: bool) -> list[int]:
        name = re.escape(key)
        if array and (headers := list(re.compile(rf"\[\[(?:\w+\.)*{name}\]\]").finditer(self.text, at))):
            return [header.start() for header in headers]
        found = re.compile(rf"""(?:^|(?<=[\[.{{,]))[ \t]*"?{name}"?[ \t]*[=\].]""", re.M).search(
            self.text, at
        )
        if found is None:
            return []
        items = re.compile(r"\{ ?\w+ ?=").finditer(self.text, found.start()) if array else ()
        return [item.start() for item in items] or [found.start()]


def _keys(schema: type[BaseModel]) -> set[str]:
    described = schema.model_json_schema()
    parts = [described, *described.get("$defs", {}).values()]
    return {key for part in parts for key in part.get("properties", {})}
