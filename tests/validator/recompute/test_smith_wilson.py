import csv

import numpy as np
import pytest

from validator.recompute.smith_wilson import NoCurveError, risk_free_curve

YEARS = np.arange(1.0, 151)
EURO = {"llp": 20, "convergence": 40, "ufr": 0.0345}
TENORS = np.array([1.0, 2, 3, 5, 7, 10, 15, 20])
SWAPS = np.array([0.034, 0.028, 0.026, 0.0243, 0.0244, 0.025, 0.0256, 0.0251])


def test_every_published_curve_follows_from_its_liquid_part(shared):
    with (shared / "data/rfr/curves.csv").open(encoding="utf-8") as file:
        published = {(line["date"], line["code"], line["curve"]): line for line in csv.DictReader(file)}
    gaps = {"no_VA": [], "with_VA": []}
    for (date, code, kind), line in published.items():
        basic, wanted = ([float(r[f"{y:g}"]) for y in YEARS] for r in (published[date, code, "no_VA"], line))
        fitted = risk_free_curve(
            YEARS,
            basic,
            llp=float(line["llp"]),
            convergence=float(line["convergence"]),
            ufr=float(line["ufr_percent"]) / 100,
            va=float(line["va_bp"] or 0) / 1e4,
        )
        gaps[kind].append(np.abs(fitted.rates(YEARS) - wanted).max())

    assert [len(found) for found in gaps.values()] == [28, 28]
    assert max(gaps["no_VA"]) < 1e-4
    assert max(gaps["with_VA"]) < 1.5e-4


@pytest.mark.parametrize("coupons", [1, 2, 4])
def test_shocked_swaps_less_the_credit_risk_adjustment_are_priced_at_par(coupons):
    shocks = np.linspace(0.0168, 0.004, len(TENORS))

    curve = risk_free_curve(TENORS, SWAPS, **EURO, coupons=coupons, cra=0.001, shocks=shocks)

    for tenor, rate in zip(TENORS, SWAPS + shocks - 0.001, strict=True):
        factors = curve.discount_factors(np.arange(1, tenor * coupons + 1) / coupons)
        assert rate / coupons * factors.sum() + factors[-1] == pytest.approx(1, abs=1e-10)


def test_alpha_is_the_smallest_that_converges():
    def gap(alpha):
        before, after = risk_free_curve(TENORS, SWAPS, **EURO, alpha=alpha).discount_factors([59.999, 60.001])
        return abs(np.log(before / after) / 0.002 - np.log(1.0345))

    alpha = risk_free_curve(TENORS, SWAPS, **EURO).alpha

    assert gap(alpha) <= 1e-4 < gap(alpha - 1e-6)


def test_a_curve_at_the_ufr_stays_there_with_the_lowest_alpha():
    curve = risk_free_curve(TENORS, np.full(len(TENORS), 0.0345), **EURO)

    assert curve.alpha == 0.05
    assert curve.rates(YEARS) == pytest.approx(0.0345)
    assert curve.swap_rates(20)[1] == pytest.approx(0.0345)


def test_the_va_moves_the_liquid_rates_and_fades_beyond_them():
    basic, adjusted = (risk_free_curve(TENORS, SWAPS, **EURO, va=va).rates(YEARS) for va in (0, 0.002))

    assert (adjusted - basic)[:20] == pytest.approx(0.002)
    assert 0 < (adjusted - basic)[-1] < 0.0005


@pytest.mark.parametrize(
    ("maturities", "rates", "options", "cause"),
    [
        ([25], [0.03], {}, "no rate up to the last liquid point"),
        ([1], [-1.0], {}, "not above -100%"),
        ([1.5], [0.03], {"coupons": 1}, "does not end on a payment date"),
        ([20], [0.01], {"convergence": 0.01}, "no alpha"),
    ],
)
def test_rates_that_give_no_curve_are_refused(maturities, rates, options, cause):
    with pytest.raises(NoCurveError, match=cause):
        risk_free_curve(maturities, rates, **EURO | options)
