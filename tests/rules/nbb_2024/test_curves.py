import pytest

import stressdesk

SETTINGS = {"llp": 20, "convergence": 40, "ufr": 3.45}


@pytest.fixture
def flat(tmp_path):
    def rates(rate):
        lines = [f"{maturity},{rate}" for maturity in range(1, 21)]
        (tmp_path / "rates.csv").write_text("\n".join(["maturity,rate", *lines]), encoding="utf-8")
        return tmp_path / "rates.csv"

    return rates


@pytest.mark.parametrize(
    ("direction", "ten", "thirty"), [("up", 0.041609, 0.038094), ("down", 0.008258, 0.010006)]
)
def test_the_shocks_on_eiopas_euro_curve(shared, direction, ten, thirty):
    workbook = shared / "data/rfr/EIOPA_RFR_20231231_Term_Structures.xlsx"

    rates = stressdesk.curve(workbook, scr_shock=direction, exercise="nbb-2024").rates

    assert rates[9] == pytest.approx(ten, abs=1e-6)
    # Beyond the last liquid point the curve is our extrapolation, which is within 1 bp of the published one.
    assert rates[29] == pytest.approx(thirty, abs=1e-4)


def test_the_floor_holds_for_the_basic_rate_and_the_va_is_not_shocked(flat):
    rates = stressdesk.curve(flat(-0.005), **SETTINGS, va=20, scr_shock="down", exercise="nbb-2024").rates

    assert [rates[0], rates[9]] == pytest.approx([-0.0125 + 0.002, -0.005 * 0.6 - 0.0061 + 0.002])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scr_shock": "up"}, "go together"),
        ({"exercise": "nbb-2024"}, "go together"),
        ({"scr_shock": "up", "exercise": "solvency2"}, "solvency2 has no such shock"),
    ],
)
def test_a_shock_needs_an_exercise_that_calibrates_it(flat, options, message):
    with pytest.raises(stressdesk.StressdeskError, match=message):
        stressdesk.curve(flat(0.02), **SETTINGS, **options)
