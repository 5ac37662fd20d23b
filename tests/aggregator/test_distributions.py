import numpy as np
import pytest

from aggregator.ledger import Policy
from aggregator.suppression.distributions import Series, band_counts, quantiles
from aggregator.tables import Band

BANDS = [Band(None, 1.0, True), Band(1.0, 2.0, False), Band(2.0, None, False)]


def series(values, owners=None, known=()):
    lines = np.arange(len(values))
    return Series(np.array(values, float), np.array(owners or lines), np.isin(lines, known))


def squares(count):
    return [n * n for n in range(1, count + 1)]


@pytest.mark.parametrize(
    ("count", "names"),
    [(11, ""), (12, "p25 p50 p75"), (29, "p25 p50 p75"), (30, "p10 p25 p50 p75 p90")],
)
def test_quartiles_need_12_and_the_outer_deciles_30(count, names):
    assert list(quantiles(series(squares(count)), Policy(), 3)) == names.split()


def test_a_quantile_is_the_rounded_mean_of_three_neighbours():
    # (9 + 16 + 25) / 3, (36 + 49 + 64) / 3 and (81 + 100 + 121) / 3
    assert quantiles(series(squares(13)), Policy(), 3) == {"p25": 16.7, "p50": 49.7, "p75": 101}


def test_the_neighbours_are_three_contributors_whose_values_are_secret():
    # The middle one is public, so the next neighbour joins in: (36 + 49 + 64 + 81) / 4
    assert quantiles(series(squares(13), known=[6]), Policy(), 3)["p50"] == 57.5
    assert quantiles(series(squares(13), owners=[*range(6), 5, *range(7, 13)]), Policy(), 3)["p50"] == 57.5


def test_zeros_and_solos_of_one_group_do_not_make_up_the_numbers():
    assert quantiles(series([0, *squares(11)]), Policy(), 3) == {}
    assert quantiles(series(squares(12), owners=[0, *range(11)]), Policy(), 3) == {}


def test_a_tie_does_not_give_away_the_minimum_or_the_maximum():
    assert list(quantiles(series([5] * 5 + [6, 7, 8] + [9] * 5), Policy(), 3)) == ["p50"]


@pytest.mark.parametrize(
    ("values", "counts"),
    [
        ([0.5] * 3 + [1.0] * 8 + [2.0], [3, 8, 1]),
        ([0.5] * 3 + [1.0] * 8, []),
        ([0.5] * 12, []),
        ([0.5] * 11 + [1.5], []),
        ([0.5] * 10 + [1.5] * 2, [10, 2, 0]),
    ],
)
def test_counts_by_band_need_12_and_never_tell_that_all_the_others_are_adverse(values, counts):
    assert list(band_counts(series(values), BANDS, Policy()).values()) == counts
