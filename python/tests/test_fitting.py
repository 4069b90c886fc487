import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import freebound as fb
from closed_forms import black_scholes


def test_a_flat_chain_gives_its_forwards_and_its_volatility(chain, surface):
    assert [one.forward for one in fb.implied_forwards(chain)] == approx(100 * np.exp([0.005, 0.01, 0.02]), abs=1e-3)
    smile = fb.smile_at(surface, 0.75)
    assert fb.black_vol(smile, [85, 100, 120]) == approx(0.25, abs=5e-4)
    assert fb.european_value(smile, "put", 95) == approx(black_scholes(-1, 100, 95, 0.75, 0.03, 0.01, 0.25), abs=0.01)
    assert fb.local_vol(surface, [90, 110], 0.6) == approx(0.25, abs=5e-3)


def test_the_fit_reports_on_each_quote(chain):
    table = fb.fit_surface(chain).to_frame()
    assert table["value"].to_numpy() == approx([(one.bid + one.ask) / 2 for one in chain.quotes], abs=0.005)


def test_a_frame_that_is_no_chain_is_refused():
    frame = pd.DataFrame({"type": ["call"], "strike": 100, "expiry": "2025-06-20", "bid": 1, "ask": 2})
    for bad, field in (
        (frame, "date"),
        (frame.drop(columns="ask"), "ask"),
        (frame.assign(type="swap"), "payoff"),
        (frame.assign(bid="1,5"), "bid is .1,5. in row 0"),
    ):
        with pytest.raises(fb.InvalidInput, match=field):
            fb.OptionChain.from_frame(bad, fb.Underlying(100))


def test_calibration_recovers_hestons_parameters():
    truth = fb.Heston(100, 0.02, v0=0.05, kappa=2, theta=0.04, xi=0.6, rho=-0.6)
    strikes, expiries = (axis.ravel() for axis in np.meshgrid([85.0, 95, 105, 115], [0.25, 1, 2]))
    calls = fb.Option(fb.Call(strikes), fb.European(expiries))
    vols = fb.implied_vol(calls, fb.BlackScholes(100, 0.02), fb.price(calls, truth, tolerance=1e-8).value).vol
    found = fb.calibrate(
        fb.Heston,
        fb.Underlying(100, 0.02),
        list(map(fb.VolQuote, strikes, expiries, vols)),
        rules=[fb.ParameterRule("kappa", fixed=2)],
    )
    assert [found.model.v0, found.model.xi, found.model.rho] == approx([0.05, 0.6, -0.6], abs=1e-3)


def test_a_leverage_reprices_the_surface_and_is_saved_whole(surface, tmp_path):
    model = fb.calibrate_leverage(surface, fb.Heston(v0=0.06, kappa=2, theta=0.06, xi=0.5, rho=-0.5))
    found = fb.price(fb.Option(fb.Put(90), fb.European(1)), model, tolerance=1e-2)
    assert found.value == approx(black_scholes(-1, 100, 90, 1, 0.03, 0.01, 0.25), abs=0.03)
    saved = fb.SavedSurface(
        surface, datetime.date(2025, 3, 3), fb.MarketTime(datetime.time(10, 30), zone="ET"), model.leverage
    )
    fb.write_surface(tmp_path / "slv.surface", saved)
    assert fb.read_surface(tmp_path / "slv.surface") == saved


def test_a_file_that_is_no_surface_is_refused(surface, tmp_path):
    path = tmp_path / "cut.surface"
    fb.write_surface(path, surface)
    for damaged in (path.read_bytes()[:200], b"", b"\xff\xfe\x00 not text"):
        path.write_bytes(damaged)
        with pytest.raises(fb.InvalidInput):
            fb.read_surface(path)


def test_the_fits_table_has_the_frames_labels(chain):
    frame = pd.DataFrame([vars(one) for one in chain.quotes]).sample(frac=1, random_state=1)
    joined = frame.join(fb.fit_surface(fb.OptionChain.from_frame(frame, chain.underlying, "european")).to_frame())
    assert joined["value"].between(joined["bid"], joined["ask"]).all()


def test_an_expiry_without_a_time_is_at_the_close():
    frame = pd.DataFrame({"type": ["call"], "strike": 100, "expiry": "2025-03-14", "bid": "-", "ask": 2})
    for date, days in (("2025-03-03", 11), (datetime.date(2025, 3, 3), 11), ("2025-03-03 15:00", 11 + 1 / 24)):
        assert fb.OptionChain.from_frame(frame, fb.Underlying(100), date=date).quotes[0].expiry == approx(days / 365)
    for date in (20250303, "03/04/2025"):
        with pytest.raises(fb.InvalidInput, match="date"):
            fb.OptionChain.from_frame(frame, fb.Underlying(100), date=date)
