import datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import freebound as fb
from closed_forms import black_scholes

ROW = {"payoff": "call", "spot": 100, "strike": 100, "expiry": 1, "rate": 0.05, "vol": 0.2}
CALL_VALUE = float(black_scholes(1, 100, 100, 1, 0.05, 0, 0.2))


def rows(*changes):
    return pd.DataFrame([ROW | change for change in changes])


def test_the_frame_comes_back_whole_with_a_status_for_each_row(book):
    before = book.copy()
    priced = fb.price_book(book, greeks=True, tolerance=1e-3)
    assert book.equals(before) and priced[book.columns].equals(book)
    assert (
        priced["status"].iloc[17].startswith("invalid: vol is -1") and (priced["status"] == "ok").sum() == len(book) - 1
    )
    plain = priced.query("exercise == 'european' and payoff == 'put' and upper_barrier.isna() and vol > 0")
    assert len(plain) > 5
    assert plain["value"].to_numpy() == approx(black_scholes(-1, plain.spot, plain.strike, plain.expiry, 0.04, 0, 0.25))


def test_the_sample_book_is_priced(top):
    assert set(fb.price_book(pd.read_csv(top / "examples/sample_book.csv"))["status"]) == {"ok"}


def test_cells_may_be_objects():
    priced = fb.price_book(
        rows(
            {"vol": fb.Curve([(0.5, 0.1), (1, np.sqrt(0.07))])},
            {"dividends": [fb.Dividend(0.5, share=0.1)], "spot": 100 / 0.9},
            {"model": "cev", "parameters": {"beta": 1}},
            {"exercise": "bermudan", "exercise_times": np.array([0.5, 1])},
        )
    )
    assert priced["value"].to_numpy() == approx(CALL_VALUE, abs=1e-4)


def test_dates_and_titles_of_ones_own():
    frame = pd.DataFrame({"K": [100], "expiry": pd.to_datetime(["2026-03-03"]), "payoff": pd.Categorical(["C"])})
    priced = fb.price_book(
        frame, date=datetime.date(2025, 3, 3), columns={"K": "strike"}, defaults={"spot": 100, "rate": 0.05, "vol": 0.2}
    )
    assert priced["value"][0] == approx(CALL_VALUE)


@pytest.mark.parametrize(
    "change, field",
    [
        ({"strike": None}, "strike"),
        ({"strike": True}, "strike"),
        ({"vol": np.inf}, "vol"),
        ({"payoff": 3}, "payoff"),
        ({"rate": fb.Curve([])}, "rate"),
        ({"dividends": fb.Dividend(0.5, np.ones(2))}, "dividends"),
        ({"spot": "1,5\n2"}, "spot"),
        ({"exercise": "bermudan", "exercise_times": [0.5, None]}, "exercise_times"),
        ({"expiry": pd.Timedelta(days=30)}, "expiry"),
    ],
)
def test_a_bad_cell_spoils_only_its_row(change, field):
    priced = fb.price_book(rows(change, {}))
    assert field in priced["status"][0] and np.isnan(priced["value"][0]) and priced["value"][1] == approx(CALL_VALUE)


def test_a_column_named_like_a_result_is_kept():
    with pytest.warns(fb.Notice, match="value_given"):
        priced = fb.price_book(rows({"value": "mine"}))
    assert priced["value_given"][0] == "mine" and priced["value"][0] == approx(CALL_VALUE)


def test_quotes_and_several_assets():
    priced = fb.price_book(
        rows(
            {"vol": None, "quote": CALL_VALUE},
            {"payoff": "basket_call", "spot": [100, 100], "vol": [0.2, 0.2], "weights": [0.5, 0.5], "correlation": 1},
        ),
        greeks=True,
    )
    assert priced["implied_vol"][0] == approx(0.2) and priced["value"][1] == approx(CALL_VALUE, abs=1e-4)
    assert sum(priced["delta"][1]) == approx(priced["delta"][0], abs=1e-3)


def test_a_surface_prices_the_rows_without_a_vol(surface, tmp_path):
    fb.write_surface(tmp_path / "flat.surface", surface)
    frame = pd.DataFrame({"payoff": ["put"], "strike": 95, "expiry": 0.75})
    for given in (surface, tmp_path / "flat.surface"):
        found = fb.price_book(frame, surface=given)["value"][0]
        assert found == approx(black_scholes(-1, 100, 95, 0.75, 0.03, 0.01, 0.25), abs=0.01)


def test_what_spoils_the_whole_book_raises():
    for arguments, field in (
        ({"method": "lattice"}, "method"),
        ({"tolerance": -1}, "tolerance"),
        ({"date": "soon"}, "date"),
    ):
        with pytest.raises(fb.InvalidInput, match=field):
            fb.price_book(rows({}), **arguments)
    assert fb.price_book(rows({}).iloc[:0]).empty


def test_a_column_may_be_in_the_index_or_be_passed_through():
    frame = rows({"yield": 0.1})
    assert fb.price_book(frame.set_index("yield"))["value"].item() == approx(
        black_scholes(1, 100, 100, 1, 0.05, 0.1, 0.2)
    )
    assert fb.price_book(frame, pass_through="yield")["value"][0] == approx(CALL_VALUE)


def test_dates_may_be_seconds_or_a_range():
    dates = pd.date_range("2025-07-01", "2026-01-01", freq="3MS")
    frame = rows({"expiry": dates.as_unit("s").asi8[-1]}, {"expiry": 1767312000}).assign(
        exercise=["bermudan", ""], exercise_times=pd.Series([dates, None], dtype=object)
    )
    expected = black_scholes(1, 100, 100, [1, 366 / 365], 0.05, 0, 0.2)
    assert fb.price_book(frame, date="2025-01-01")["value"].to_numpy() == approx(expected, abs=1e-4)
