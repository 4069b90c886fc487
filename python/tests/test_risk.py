import numpy as np
import pandas as pd
from pytest import approx

import freebound as fb
from closed_forms import black_scholes

CALL = fb.Option(fb.Call(100), fb.European(1))
POINT = {"sign": 1, "spot": 100, "strike": 100, "expiry": 1, "rate": 0.03, "yield_": 0.01, "vol": 0.25}
MARKET = fb.BlackScholes(100, 0.03, 0.01, 0.25)


def slope(name):
    up, down = (black_scholes(**POINT | {name: POINT[name] + step}) for step in (1e-5, -1e-5))
    return float(up - down) / 2e-5


def test_greeks_and_sensitivities_are_the_formulas_derivatives():
    risk = fb.risk(CALL, fb.Equity(100, fb.Curve([(0.25, 0.03), (2, 0.03)]), 0.01, 0.25))
    for found in (risk, fb.greeks(CALL, MARKET, "grid")):
        assert [found.delta, found.vega, found.rho, -found.theta] == approx(
            [slope(name) for name in ("spot", "vol", "rate", "expiry")], rel=1e-3
        )
    assert [risk.to("rate", 1).value, risk.to("yield_").value] == approx(
        [0.75 * slope("rate"), slope("yield_")], rel=1e-4
    )


def test_a_batch_has_a_table_of_sensitivities():
    table = fb.risk(CALL, MARKET.replace(vol=pd.Series([-1, 0.25], index=["bad", "good"]))).table()
    assert table.loc["good", ("vol", 0)] == approx(slope("vol"), rel=1e-4) and table.loc["bad"].isna().all()


def test_a_vanillas_vega_lies_in_its_own_bucket(surface):
    table = fb.vega_buckets(CALL, surface, fb.Buckets([0.5, 1], [80, 100, 120]), 1e-3).table()
    assert table.loc[1, 100] == approx(slope("vol"), rel=0.03) and table.to_numpy().sum() == approx(
        slope("vol"), rel=0.01
    )
    assert fb.smile_risk(CALL, surface, "moneyness", tolerance=1e-3).delta == approx(slope("spot"), abs=0.01)


def test_scenarios_equal_the_formula_on_each_shocked_market():
    strikes, factors, shifts = np.array([90, 110]), np.linspace(0.8, 1.2, 5)[:, None], np.array([-0.05, 0, 0.1])
    shocks = fb.Shock(factors, shifts, rate_shift=0.01, elapsed=0.25)
    expected = black_scholes(1, 100 * factors, strikes[:, None, None], 0.75, 0.04, 0.01, 0.25 + shifts)
    found = fb.price_scenarios(fb.Option(fb.Call(strikes), fb.European(1)), MARKET, shocks, tolerance=1e-4)
    assert found.value == approx(expected, abs=1e-4)
    frame = pd.DataFrame(
        {"payoff": "call", "spot": 100, "strike": strikes, "expiry": 1, "rate": 0.03, "yield": 0.01, "vol": 0.25},
        index=["low", "high"],
    )
    named = pd.Series([fb.Shock(0.8, 0.1, 0.01, 0.25), fb.Shock(vol_shift=-1)], index=["crash", "nonsense"])
    found = fb.price_scenarios(frame, named)
    assert found.value.loc["high", "crash"] == approx(expected[1, 0, 2], abs=1e-4)
    assert found.to_frame().loc[("high", "crash"), "value"] == found.value.loc["high", "crash"]
    assert "can fall only to 0" in found.departures[1].notice and found.departures[0] == fb.Departure()


def test_a_surface_takes_a_shift_that_is_a_function(surface):
    shock = fb.Shock(vol_shift_at=lambda strikes, expiry: 0.02 + 0 * strikes)
    expected = black_scholes(**POINT | {"vol": 0.27})
    assert fb.price(CALL, fb.shocked(surface, shock), tolerance=1e-3).value == approx(expected, abs=0.02)
    assert fb.price_scenarios(CALL, surface, [shock], tolerance=1e-3).value == approx([float(expected)], abs=0.02)


def test_shocked_and_aged_return_plain_values():
    assert fb.shocked(MARKET, fb.Shock(2, 0.25)) == MARKET.replace(spot=200, vol=0.5)
    assert fb.aged(CALL, 0.25) == fb.Option(fb.Call(100), fb.European(0.75))
