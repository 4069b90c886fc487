import numpy as np
import pandas as pd
import pytest
from pytest import approx

import freebound as fb
from closed_forms import black_scholes

MARKET = fb.BlackScholes(spot=100, rate=0.05, yield_=0.02, vol=0.2)
CALL = fb.Option(fb.Call(100), fb.European(1))
PUT = fb.Option(fb.Put(100), fb.American(1))
CALL_VALUE = float(black_scholes(1, 100, 100, 1, 0.05, 0.02, 0.2))


@pytest.mark.parametrize(
    "method",
    [
        None,
        "grid",
        "binomial",
        fb.Integral(),
        fb.FrontFixing(),
        fb.FrontTracking(),
        fb.Trinomial(),
        fb.Binomial(fb.LeisenReimer()),
        fb.Grid(fb.Rannacher(), fb.Penalty(), fb.Neumann(), fb.LogSpot()),
        fb.Grid(fb.CrankNicolson(), fb.Psor(), coordinates=fb.HeatTransform()),
        fb.Grid(fb.Bdf2(), fb.ReducedSpace(), fb.Linearity(), fb.Spot(), fb.LinearElements()),
    ],
    ids=str,
)
def test_each_method_finds_the_put_of_longstaff_and_schwartz(method):
    # Their first case, with continuous exercise: 4.4867 (Andersen, Lake and Offengenden give 4.486674).
    put = fb.Option(fb.Put(40), fb.American(1))
    found = fb.price(put, fb.BlackScholes(36, 0.06, vol=0.2), method, tolerance=1e-3)
    assert found.value == approx(4.4867, abs=1.1e-3) and 0 < found.error <= 1e-3 and found.status == "ok"


def test_each_choice_of_a_grid_changes_a_single_solve():
    plain = fb.Grid(space_steps=60, time_steps=12)
    grids = [
        plain,
        *(
            plain.replace(**change)
            for change in (
                {"scheme": fb.Implicit()},
                {"scheme": fb.Theta(0.7)},
                {"exercise": fb.Projection()},
                {"coordinates": fb.Spot()},
                {"space": fb.LinearElements()},
                {"textbook": True},
                {"domain": fb.Domain(60, 150)},
                {"time_steps": 13},
                {"exercise": fb.Psor(tolerance=1e-2)},
                {"exercise": fb.Penalty(10)},
            )
        ),
    ]
    assert len({fb.price(PUT, MARKET, grid).value for grid in grids}) == len(grids)


def test_arrays_broadcast_wherever_a_number_may_stand():
    rng = np.random.default_rng(1)
    strike, expiry, vol = rng.uniform(70, 130, (7, 1, 1)), rng.uniform(0.1, 3, (5, 1)), rng.uniform(0.1, 0.6, 3)
    expected = black_scholes(-1, 100, strike, expiry, 0.03, 0, vol)
    put = fb.Option(fb.Put(strike), fb.European(expiry))
    assert fb.price(put, fb.BlackScholes(100, 0.03, vol=vol)).value == approx(expected, abs=1e-10)
    curved = fb.Equity(100, 0.03, vol=fb.Curve([(0.05, vol), (1, vol)]))
    assert fb.price(put, curved, "grid", 1e-3).value == approx(expected, abs=1e-3)


def test_series_keep_their_labels_and_must_share_them():
    strikes = pd.Series([90, 110], index=["low", "high"])
    found = fb.greeks(fb.Option(fb.Call(strikes), fb.European(1)), MARKET)
    assert found.value["high"] == approx(black_scholes(1, 100, 110, 1, 0.05, 0.02, 0.2))
    assert list(found.to_frame().index) == ["low", "high"] and "delta" in found.to_frame()
    with pytest.raises(fb.InvalidInput, match="index"):
        fb.price(fb.Option(fb.Call(strikes), fb.European(strikes[::-1] / 100)), MARKET)


def test_a_batch_reports_a_status_for_each_row():
    found = fb.price(PUT, MARKET.replace(vol=[0.2, -0.2, np.nan, 0.2]), tolerance=[1e-4, 1e-4, 1e-4, 1e-17])
    assert list(found.status) == ["ok", "invalid", "invalid", "not_converged"]
    assert "vol is -0.2" in found.reason[1] and np.isnan(found.value[1:3]).all()
    assert found.value[3] == approx(found.value[0], abs=1e-4)
    assert fb.price(fb.Option(fb.Put([]), fb.American(1)), MARKET).value.shape == (0,)


@pytest.mark.parametrize(
    "contract, model, method, field",
    [
        (PUT, MARKET.replace(vol=-1), None, "vol"),
        (PUT, MARKET.replace(spot="100"), None, "spot"),
        (PUT, MARKET.replace(yield_=np.inf), None, "yield"),
        (PUT, fb.Heston(spot=100), None, "v0"),
        (fb.Option(fb.Put([1, 2]), fb.American([1, 2, 3])), MARKET, None, "expiry"),
        (fb.Option(fb.Put(True), fb.American(1)), MARKET, None, "strike"),
        (fb.Option(fb.Put(1), 1), MARKET, None, "exercise"),
        (fb.Barrier(PUT, upper=120, knock="up"), MARKET, None, "knock"),
        (fb.Asian("call", 100, 1, 2.5), MARKET, None, "fixings"),
        (MARKET, PUT, None, "model"),
        (PUT, MARKET, "lattice", "method"),
        (PUT, MARKET, fb.Grid(fb.Psor()), "scheme"),
        (PUT, fb.Equity(100, vol=0.2, dividends=[(0.5, 1)]), None, "dividends"),
    ],
)
def test_a_single_call_raises_and_names_the_field(contract, model, method, field):
    with pytest.raises(fb.InvalidInput, match=field):
        fb.price(contract, model, method)


def test_a_tolerance_out_of_reach_raises_with_the_best_price():
    with pytest.raises(fb.NotConverged) as caught:
        fb.price(CALL, MARKET, "grid", fb.Tolerance(1e-11, max_work=1e5))
    assert caught.value.best.value == approx(CALL_VALUE, abs=caught.value.best.error)


@pytest.mark.parametrize(
    "model",
    [
        fb.Cev(100, 0.05, 0.02, vol=0.2, beta=1),
        fb.Escrowed(100, 0.05, 0.02, vol=0.2),
        fb.Heston(100, 0.05, 0.02, v0=0.04, kappa=1, theta=0.04, xi=1e-4, rho=0),
        fb.Merton(100, 0.05, 0.02, vol=0.2, intensity=0, jump_mean=0, jump_vol=0.1),
        fb.Black(100 * np.exp(0.03), 0.05, vol=0.2),
        fb.LocalVol(fb.Underlying(100, 0.05, 0.02), 0.2),
        fb.UncertainVol(100, 0.05, 0.02, vol_min=0.2, vol_max=0.2),
    ],
    ids=lambda model: type(model).__name__,
)
def test_models_reduce_to_black_scholes(model):
    assert fb.price(CALL, model, tolerance=1e-4).value == approx(CALL_VALUE, abs=1e-4)


def test_contracts_keep_their_identities():
    def value(contract):
        return fb.price(contract, MARKET, tolerance=1e-4).value

    assert value(fb.Barrier(CALL, upper=130)) + value(fb.Barrier(CALL, upper=130, knock="in")) == approx(
        CALL_VALUE, abs=2e-4
    )
    assert value(fb.Asian("call", 100, 1, fixings=1)) == approx(CALL_VALUE, abs=1e-4)
    assert value(fb.Option(fb.Call(100), fb.Bermudan(1, [1]))) == approx(CALL_VALUE, abs=1e-4)
    assert value(fb.ForwardStart("call", 1, 0.5, 1.5)) == approx(CALL_VALUE * np.exp(-0.01), abs=1e-4)
    assert value(fb.Compound("call", 1e-9, 0.5, "call", 100, 1)) == approx(CALL_VALUE, abs=1e-4)
    assert value(fb.Lookback("call", 100, 1, fixings=1)) == approx(CALL_VALUE, abs=1e-4)


def test_an_exchange_option_has_margrabes_price_and_deltas():
    exchange = fb.Option(fb.Rainbow("call", "basket", 0, [1, -1]), fb.European(1))
    assets = fb.Assets([100, [90, 110]], 0.05, vol=[0.2, 0.3], correlation=[[1, 0.5], [0.5, 1]])
    found = fb.greeks(exchange, assets, tolerance=1e-4)
    assert found.value == approx(black_scholes(1, 100, [90, 110], 1, 0, 0, np.sqrt(0.07)), abs=1e-4)
    assert (found.delta * [[100, 90], [100, 110]]).sum(axis=1) == approx(found.value, abs=1e-2)
    assert found.gamma.shape == (2, 2, 2)


def test_implied_vol_inverts_the_formula():
    vols = np.array([0.1, 0.3, 0.9])
    quotes = [*black_scholes(1, 100, 100, 1, 0.05, 0.02, vols), 200]
    found = fb.implied_vol(CALL, MARKET, quotes)
    assert found.vol[:3] == approx(vols, abs=1e-6) and found.status[3] == "no_solution"
    assert float(fb.implied_vol(PUT, MARKET, fb.price(PUT, MARKET.replace(vol=0.31)).value)) == approx(0.31, abs=1e-5)


def test_a_solution_gives_the_formula_at_other_spots_and_times():
    solution = fb.solve(CALL, MARKET, tolerance=1e-4, keep="surface")
    spots = np.linspace(80, 120, 5)
    assert solution.value(spots) == approx(black_scholes(1, spots, 100, 1, 0.05, 0.02, 0.2), abs=1e-3)
    assert solution.value(spots, time=0.5) == approx(black_scholes(1, spots, 100, 0.5, 0.05, 0.02, 0.2), abs=1e-2)
    put = fb.solve(PUT, MARKET, tolerance=1e-4)
    boundary = put.exercise_boundary()
    assert put.value(boundary - 1) == approx(101 - boundary, abs=1e-4) and put.value(boundary + 2) > 98.01 - boundary


def test_an_observer_sees_each_step():
    steps = []
    fb.solve(PUT, MARKET, fb.Grid(fb.Implicit(), space_steps=50, time_steps=10, textbook=True), observer=steps.append)
    assert [step.time for step in steps] == approx(np.linspace(1, 0, 11))
    assert steps[0].values == approx(PUT.payoff(steps[0].nodes))


BY_NAME = pd.Series({"A": 100.0, "B": 95.0})
SPREAD = fb.Rainbow("call", "basket", 0, [1, -1])
PAIR = fb.Assets(BY_NAME, vol=[0.2, 0.3], correlation=0.3)
HESTON = fb.Heston(100, v0=0.04, kappa=1, theta=0.04, xi=0.4, rho=-0.5)


@pytest.mark.parametrize(
    "field, make",
    [
        ("vol", lambda: (SPREAD, PAIR.replace(vol=BY_NAME[::-1] / 400))),
        ("weights", lambda: (SPREAD.replace(weights=BY_NAME[::-1]), PAIR)),
        ("correlation", lambda: (SPREAD, PAIR.replace(correlation=pd.DataFrame(np.eye(2), list("BA"), list("BA"))))),
        ("spot", lambda: (SPREAD, PAIR.replace(spot={95, 100}))),
        ("spot", lambda: (SPREAD, PAIR.replace(spot=pd.DataFrame(np.full((2, 2), 100.0))))),
        ("yields", lambda: (SPREAD, PAIR.replace(yield_=[0.1, 0], yields=[0, 0]))),
        ("index", lambda: (fb.Put(BY_NAME.to_frame()), MARKET.replace(spot=BY_NAME[::-1].to_frame()))),
        ("Curve", lambda: (fb.Put(100), fb.Equity(100, [(0.5, 0.02), (1, 0.05)], vol=0.2))),
        ("strike", lambda: (fb.Put([np.timedelta64(30, "D"), 1.0]), MARKET)),
        ("method", lambda: (fb.Put(100), HESTON, fb.FrontTracking(scheme=fb.Implicit()))),
        ("method", lambda: (fb.Put(100), MARKET, fb.FrontTracking(scheme=fb.Douglas()))),
    ],
)
def test_input_that_could_be_mispaired_or_ignored_is_refused(field, make):
    with pytest.raises(fb.InvalidInput, match=field):
        payoff, *rest = make()
        fb.price(fb.Option(payoff, fb.American(1)), *rest)
