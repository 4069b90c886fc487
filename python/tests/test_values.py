"""Values print, compare and pickle, and every public name is described."""

import inspect
import pickle
import runpy

import numpy as np
import pytest

import freebound as fb

PUT = fb.Option(fb.Put(100), fb.American(1))
MARKET = fb.Equity(100, fb.Curve([(0.5, 0.02), (1, 0.03)]), vol=0.2, dividends=[fb.Dividend(0.4, 1.5)])
INPUTS = [
    PUT,
    MARKET,
    fb.Barrier(PUT, upper=120, window=fb.Window(0, 0.5)),
    fb.Heston(100, v0=0.04),
    fb.Grid(fb.Theta(0.6), fb.Psor(1.2), space_steps=100),
    fb.Shock(1.1, sticky="moneyness"),
    fb.Put([90, 100]),
]


@pytest.mark.parametrize("value", INPUTS, ids=str)
def test_a_value_prints_as_it_is_typed(value):
    again = eval(repr(value), vars(fb))
    assert again == value and hash(again) == hash(value) and INPUTS.count(value) == 1


def test_values_and_results_survive_pickling(surface):
    batch = fb.Option(fb.Put(np.array([90, -1])), fb.American(1))
    for value in [
        *INPUTS,
        surface,
        batch,
        fb.greeks(batch, MARKET),
        fb.risk(PUT, MARKET),
        fb.solve(PUT, MARKET),
        fb.smile_risk(PUT, surface, tolerance=1e-2),
    ]:
        assert pickle.loads(pickle.dumps(value)) == value
        assert len(repr(value)) < 1500
    error = pickle.loads(pickle.dumps(fb.InvalidInput("why", "unsupported")))
    assert (str(error), error.status) == ("why", "unsupported")


def test_a_pickle_of_version_1_opens():
    stored = b"cfreebound\nPut\n)\x81(I1\n(dVstrike\nI100\nstb."
    assert pickle.loads(stored) == fb.Put(100)
    with pytest.raises(ValueError, match="later release"):
        pickle.loads(stored.replace(b"I1\n", b"I2\n"))


def test_values_cannot_be_changed():
    with pytest.raises(AttributeError):
        MARKET.spot = 1
    assert MARKET.replace(spot=1) != MARKET


def test_every_public_name_has_a_docstring_of_its_own():
    for module in (fb, fb.fd):
        for name, value in vars(module).items():
            if (
                name[0] != "_"
                and (inspect.isclass(value) or inspect.isfunction(value))
                and "freebound" in value.__module__
            ):
                assert value.__doc__ and not value.__doc__.startswith(name + "("), name


def test_the_stub_of_the_models_is_up_to_date(top, capsys):
    runpy.run_path(str(top / "python/tools/model_stub.py"))
    assert (top / "python/freebound/_listed_models.pyi").read_text() == capsys.readouterr().out
