"""Present values, durations and tables by tenor. Rates are fractions that compound once a year.

Cash flows run along the last axis, and fall at the end of years 1, 2, ... unless `times` says otherwise.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from validator.recompute.registry import Numbers, NumberTable, Vectors, recomputation

Floats = NDArray[np.float64]
BASIS_POINT = 0.0001


def years(along: Floats) -> Floats:
    """1, 2, ... for each element of the last axis."""
    return np.arange(1.0, along.shape[-1] + 1)


def discounted(cash_flows: Floats, rates: ArrayLike, times: Floats | None = None) -> Floats:
    """Each cash flow's present value."""
    return cash_flows * (1 + np.asarray(rates, np.float64)) ** -(
        years(cash_flows) if times is None else times
    )


def by_tenor(table: Mapping[str, float], prefix: str = "") -> tuple[Floats, Floats]:
    """The tenors and values, in order, of the entries keyed `10`, or `EUR/10` with the prefix `EUR`."""
    tenors, keys = _tenor_keys(tuple(table)).get(prefix.casefold(), ((), ()))
    return np.array(tenors, np.float64), np.array([table[key] for key in keys], np.float64)


@lru_cache(maxsize=256)
def _tenor_keys(keys: tuple[str, ...]) -> dict[str, tuple[tuple[float, ...], tuple[str, ...]]]:
    """For each prefix, its tenors in order and their keys. A table is asked thousands of times."""
    found: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for key in keys:
        head, _, tenor = key.rpartition("/")
        if tenor.replace(".", "", 1).isdecimal():
            found[head.casefold()].append((float(tenor), key))
    ordered = {head: sorted(pairs) for head, pairs in found.items()}
    return {head: (tuple(t for t, _ in pairs), tuple(k for _, k in pairs)) for head, pairs in ordered.items()}


def at_tenor(table: Mapping[str, float], tenors: ArrayLike, prefix: str = "") -> Floats:
    """Linear between the table's tenors and flat beyond them (EIOPA-BoS-24/087 para 130); NaN without any."""
    known, values = by_tenor(table, prefix)
    wanted = np.asarray(tenors, np.float64)
    return np.asarray(np.interp(wanted, known, values)) if len(known) else np.full(wanted.shape, np.nan)


@recomputation(rounding="together")
def present_value(cash_flows: Vectors, rates: Vectors) -> Numbers:
    """Yearly cash flows at a zero rate for each year, or at one rate for all."""
    return np.asarray(discounted(cash_flows, rates).sum(axis=-1))


@recomputation(rounding="together")
def macaulay_duration(cash_flows: Vectors, rates: Vectors) -> Numbers:
    """The mean time of yearly cash flows, weighted by their present values."""
    parts = discounted(cash_flows, rates)
    total = parts.sum(axis=-1)
    return np.asarray((parts * years(parts)).sum(axis=-1) / np.where(total == 0, np.nan, total))


@recomputation(rounding="together")
def modified_duration(cash_flows: Vectors, rate: Numbers) -> Numbers:
    """Of yearly cash flows at their yield to maturity (EIOPA-BoS-24/087 footnote 47)."""
    return macaulay_duration(cash_flows, rate[..., None]) / (1 + rate)


@recomputation()
def interpolated(table: NumberTable, tenor: Numbers) -> Numbers:
    """A table by tenor at any tenor: linear between its entries and flat beyond them."""
    return at_tenor(table, tenor)
