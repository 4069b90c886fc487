"""Python functions as payoffs, events and coefficients."""

import numpy as np
import pytest
from pytest import approx

import freebound as fb
from closed_forms import black_scholes

MARKET = fb.BlackScholes(spot=100, rate=0.05, vol=0.2)
CALL_VALUE = float(black_scholes(1, 100, 100, 1, 0.05, 0, 0.2))
TWO = fb.Assets([100, 90], 0.05, vol=[0.2, 0.3], correlation=0.5)

# Each makes a contract and a model from `counted`, which wraps the function under test.
USES = {
    "payoff": lambda counted: (fb.Option(counted(fb.Put(100)), fb.American(1)), MARKET),
    "event": lambda counted: (
        fb.Structured(1, fb.Call(100), [fb.Event(0.5, counted(lambda x, held: np.maximum(held(x), 8)))]),
        MARKET,
    ),
    "floor": lambda counted: (fb.Structured(1, fb.Put(100), floor=counted(lambda x, time: 100 - x)), MARKET),
    "flow": lambda counted: (fb.Structured(1, fb.Put(100), flow=counted(lambda x, time: x)), MARKET),
    "path": lambda counted: (
        fb.PathStructured(
            1,
            lambda x, k: x * k,
            [fb.Event(0.5, counted(lambda x, k, held: held(x, np.where(x < 80, 1, k))))],
            variable=fb.PathVariable(0, 2),
        ),
        MARKET,
    ),
    "vol": lambda counted: (
        fb.Option(fb.Put(100), fb.American(1)),
        fb.LocalVol(fb.Underlying(100), counted(lambda x, time: 0.2 + 1 / (10 + x))),
    ),
    "drift": lambda counted: (fb.Structured(1, np.cos), fb.Diffusion(0, counted(lambda x, time: -x), 0.2, 0)),
    "two payoffs": lambda counted: (fb.Option(counted(np.minimum), fb.American(1)), TWO),
    "two events": lambda counted: (
        fb.TwoAssetStructured(
            1, np.minimum, [fb.Event(0.5, counted(lambda x, y, held: np.where(x > 110, 100, held(x, y))))]
        ),
        TWO,
    ),
    "two factors": lambda counted: (
        fb.TwoFactorStructured(1, np.add),
        fb.TwoFactor(fb.Factor(0, 0, counted(lambda x, y, time: 1 + 0.1 * np.cos(y))), fb.Factor(0, 0, 1), 0.5, 0),
    ),
}


@pytest.mark.parametrize("use", USES)
def test_a_function_is_called_a_mesh_at_a_time(use):
    sizes = []

    def counted(function):
        return lambda x, *rest: sizes.append(len(x)) or function(x, *rest)

    grid = fb.GridNd(space_steps=700, time_steps=4) if use[:3] == "two" else fb.Grid(space_steps=100_000, time_steps=4)
    fb.price(*USES[use](counted), grid)
    # The search for a kink takes single points, but far fewer than the mesh has.
    assert sum(sizes) > 100_000 and sum(sizes) > 5 * len(sizes)


def test_a_payoff_has_the_calls_price():
    def payoff(spot):
        return np.maximum(spot - 100, 0)

    assert fb.price(fb.Option(payoff, fb.European(1)), MARKET, tolerance=1e-4).value == approx(CALL_VALUE, abs=1e-4)


def test_a_payoff_on_two_assets_has_margrabes_price():
    def payoff(first, second):
        return np.maximum(first - second, 0)

    found = fb.price(fb.Option(payoff, fb.European(1)), TWO, tolerance=1e-2)
    assert found.value == approx(black_scholes(1, 100, 90, 1, 0, 0, np.sqrt(0.07)), abs=1e-2)


def test_an_event_makes_a_chooser():
    # Parity makes a chooser a call, and a put that ends at the choice.
    def choice(x, held):
        return np.maximum(held(x), held(x) - x + 100 * np.exp(-0.025))

    chooser = fb.Structured(1, fb.Call(100), [fb.Event(0.5, choice)])
    expected = CALL_VALUE + black_scholes(-1, 100, 100 * np.exp(-0.025), 0.5, 0.05, 0, 0.2)
    assert fb.price(chooser, MARKET, tolerance=1e-3).value == approx(expected, abs=1e-3)


def test_events_on_one_date_may_each_move_the_state():
    drop = fb.Event(0.5, lambda x, held: held(0.9 * x))
    found = fb.price(fb.Structured(1, fb.Call(100), [drop, drop]), MARKET, tolerance=1e-3)
    assert found.value == approx(black_scholes(1, 81, 100, 1, 0.05, 0, 0.2), abs=1e-3)


def test_a_floor_and_a_flow():
    def floor(x, time):
        return np.maximum(40 - x, 0)

    put = fb.Structured(1, fb.Put(40), floor=floor)
    assert fb.price(put, fb.BlackScholes(36, 0.06, vol=0.2), tolerance=1e-3).value == approx(4.4867, abs=1.1e-3)
    assert fb.price(fb.Structured(2, lambda x: 0, flow=lambda x, time: x), MARKET, tolerance=1e-3).value == approx(
        200, abs=1e-3
    )


def test_a_path_variable_makes_a_forward_start():
    def fix(x, strike, held):
        return held(x, x)

    contract = fb.PathStructured(
        1.5, lambda x, strike: np.maximum(x - strike, 0), [fb.Event(0.5, fix)], variable=fb.PathVariable(100)
    )
    assert fb.price(contract, MARKET, tolerance=1e-2).value == approx(CALL_VALUE, abs=1e-2)


def test_a_local_volatility():
    def vol(spot, time):
        return np.sqrt(0.02 + 0.04 * time) + 0 * spot

    found = fb.price(
        fb.Option(fb.Call(100), fb.European(1)), fb.LocalVol(fb.Underlying(100, 0.05), vol), tolerance=1e-3
    )
    assert found.value == approx(CALL_VALUE, abs=1e-3)


def test_a_bond_has_vasiceks_price():
    def drift(rate, time):
        return 0.5 * (0.04 - rate)

    b = (1 - np.exp(-0.5 * 3)) / 0.5
    expected = np.exp((0.04 - 0.02**2 / (2 * 0.25)) * (b - 3) - 0.02**2 * b * b / 2 - b * 0.03)
    model = fb.Diffusion(0.03, drift, 0.02, lambda rate, time: rate)
    assert fb.price(fb.Structured(3, lambda rate: 1), model, tolerance=1e-6).value == approx(expected, abs=1e-6)


def test_two_factors_have_margrabes_price():
    def vol(x, y, time):
        return 0.2 * x

    model = fb.TwoFactor(
        fb.Factor(100, 0, vol, lowest=0), fb.Factor(90, 0, lambda x, y, time: 0.3 * y, lowest=0), 0.5, 0
    )
    found = fb.price(fb.TwoFactorStructured(1, lambda x, y: np.maximum(x - y, 0)), model, tolerance=2e-2)
    assert found.value == approx(black_scholes(1, 100, 90, 1, 0, 0, np.sqrt(0.07)), abs=2e-2)


def test_a_function_may_itself_price():
    def inner(spot):
        return fb.price(fb.Option(fb.Call(100), fb.European(0.5)), MARKET.replace(spot=spot)).value

    assert fb.price(fb.Option(inner, fb.European(0.5)), MARKET, tolerance=1e-3).value == approx(CALL_VALUE, abs=1e-3)


def test_a_functions_own_exception_ends_even_a_batch():
    def payoff(spot):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        fb.price(fb.Option(payoff, fb.European([1, 2, 3])), MARKET)


@pytest.mark.parametrize("payoff", [lambda spot: spot[:-1], lambda spot: None, lambda spot: spot * np.nan])
def test_a_result_that_is_no_payoff_is_refused(payoff):
    with pytest.raises(fb.InvalidInput, match="payoff"):
        fb.price(fb.Option(payoff, fb.European(1)), MARKET)


def test_held_cannot_be_used_after_its_event():
    kept = []
    event = fb.Event(0.5, lambda x, held: kept.append((x, held)) or held(x))
    fb.price(fb.Structured(1, fb.Call(100), [event]), MARKET, tolerance=1e-2)
    with pytest.raises(fb.InvalidInput, match="only while"):
        kept[0][1](kept[0][0])


@pytest.mark.parametrize(
    "contract",
    [
        fb.Option(lambda spot: np.max(100 - spot, 0), fb.European(1)),
        fb.Structured(1, fb.Put(100), [fb.Event(0.5, lambda x, held: np.max([held(x), 100 - x]))]),
        fb.Structured(1, fb.Put(100), floor=lambda x, time: np.min(x)),
    ],
)
def test_a_function_that_takes_the_extreme_of_the_mesh_is_refused(contract):
    with pytest.raises(fb.InvalidInput, match="np.maximum"):
        fb.price(contract, MARKET)


@pytest.mark.parametrize(
    "floor",
    [
        fb.Put(40),
        lambda x: 40 - x,
        lambda x, strike=40: strike - x,
        lambda *both: 40 - both[0],
        lambda x, time=-1: 40 - x if time >= 0 else 0 * x,
    ],
)
def test_a_function_is_given_the_time_only_if_it_asks(floor):
    found = fb.price(fb.Structured(1, fb.Put(40), floor=floor), fb.BlackScholes(36, 0.06, vol=0.2), tolerance=1e-3)
    assert found.value == approx(4.4867, abs=1.1e-3)


def test_a_built_in_payoff_is_checked_in_a_contract_of_ones_own():
    found = fb.price(fb.Structured(1, fb.Call([np.nan, 100])), MARKET)
    assert "strike" in found.reason[0] and found.value[1] == approx(CALL_VALUE, abs=1e-3)
    with pytest.raises(TypeError, match="__call__"):
        type("Doubled", (fb.Put,), {"__call__": lambda self, spot: 2 * spot})
