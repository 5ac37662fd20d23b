"""Spells a user's key as its parameter table does, so that no override is stored where nothing reads it."""

import re
from collections.abc import Collection

from validator.errors import nearest

ANY_KEY = "*"

# EIOPA's own spellings.
_COUNTRIES = {"UK": "GB", "EL": "GR"}
_RATINGS = {"AA", "BB", "CC"}
_TENOR = re.compile(r"(\d+(?:[.,]\d+)?) ?(?:y|yr|years?)?", re.I)


class UnknownKeyError(ValueError):
    pass


def standard_key(typed: str, keys: Collection[str]) -> str:
    """A table takes further countries, currencies and tenors where it has some, and no other new key.

    One that has only the entry `*` takes any key.
    """
    if same := next((key for key in keys if key.casefold() == typed.casefold()), None):
        return same
    if "" in keys:
        if typed:
            raise UnknownKeyError("It is a single value: leave the key empty.")
        return ""
    parts = [part.strip() for part in typed.split("/")]
    known = [key.split("/") for key in keys if key != ANY_KEY]
    if typed and not known:
        return "/".join(
            _COUNTRIES.get(part.upper(), part.upper()) if len(part) == 2 else part for part in parts
        )
    alike = [key for key in known if len(key) == len(parts)]
    spelled = [_part(part, {key[at] for key in alike}) for at, part in enumerate(parts)]
    if not alike or not all(spelled):
        raise UnknownKeyError(nearest(typed, keys).strip())
    return "/".join(spelled)


def _part(typed: str, known: set[str]) -> str:
    """Empty if the part is neither known nor of a kind that the known ones admit."""
    upper = typed.upper()
    spellings = {part.upper(): part for part in known}
    if same := spellings.get(upper) or spellings.get(_COUNTRIES.get(upper, "")):
        return same
    countries = any(re.fullmatch("[A-Z]{2}", part) for part in known - _RATINGS)
    if countries and re.fullmatch("[A-Z]{2}", upper):
        return _COUNTRIES.get(upper, upper)
    if "EUR" in known and re.fullmatch("[A-Z]{3}", upper):
        return upper
    if (tenor := _TENOR.fullmatch(typed)) and all(_TENOR.fullmatch(part) for part in known):
        return f"{float(tenor[1].replace(',', '.')):g}"
    series = {re.sub(r"\d", "0", part) for part in spellings}
    return upper if re.search(r"\d", upper) and re.sub(r"\d", "0", upper) in series else ""
