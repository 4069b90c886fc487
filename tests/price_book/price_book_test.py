"""Runs price_book as its users do: price_book_test.py COMMAND..."""
import csv
import io
import os
import pathlib
import pty
import re
import subprocess
import sys
import tempfile
import unittest

COMMAND = sys.argv[1:]
HEADER = "id,payoff,exercise,spot,strike,expiry,rate,vol"
BOOK = f"{HEADER}\ncafé €,put,american,98.5,100,0.5,0.05,0.2\nb,call,european,90,100,1,0.03,0.15\n"
BENCHOP_CALL = 2.758443856146076  # row b


def run(data, *flags):
    done = subprocess.run([*COMMAND, "-", *flags], input=data.encode() if isinstance(data, str) else data, capture_output=True)
    return done.returncode, list(csv.DictReader(io.StringIO(done.stdout.decode(), newline=""))), done.stderr.decode()


def one_row(*flags, **cells):
    cells = dict(payoff="put", exercise="american", spot=100, strike=100, expiry=1, rate=0.05, vol=0.2) | cells
    text = io.StringIO()
    csv.writer(text).writerows([cells.keys(), cells.values()])
    return run(text.getvalue(), *flags)[1][0]


class Prices(unittest.TestCase):
    def test_columns_and_values(self):
        code, rows, _ = run(BOOK, "--greeks", "--details")
        self.assertEqual(code, 0)
        self.assertEqual(",".join(rows[0]), HEADER + ",value,error,status,delta,gamma,theta,vega,rho,boundary,method")
        self.assertAlmostEqual(float(rows[1]["value"]), BENCHOP_CALL, 12)
        self.assertEqual([row["method"] for row in rows], ["integral", "formula"])

    def test_forward_starts_and_many_assets(self):
        forward_start = one_row(payoff="forward_start_call", exercise="", spot=90, strike=100 / 90, rate=0.03, vol=0.15,
                                expiry=1.5, fixing_times=0.5)
        self.assertAlmostEqual(float(forward_start["value"]), BENCHOP_CALL, delta=float(forward_start["error"]))
        basket = one_row(payoff="basket_call", exercise="", spot="100 " * 4, vol="0.4 " * 4, weights="0.25 " * 4,
                         correlation="0.5 " * 6, rate=0, expiry=5, tolerance=1e-6)
        self.assertAlmostEqual(float(basket["value"]), 28.0073695, 5)  # Choi, arXiv 1805.03172
        self.assertRegex(one_row(payoff="forward_start_put", exercise="", fixing_times=0.5)["status"], "^invalid: strike ")
        self.assertIn("two to ten", one_row(payoff="basket_call", spot="100 " * 11)["status"])

    def test_a_book_with_its_own_use_for_a_later_column_keeps_its_answers(self):
        asian = dict(payoff="asian_call", exercise="european")
        self.assertEqual(one_row(fixing_times="London", barrier_window="n/a", fixing_time="16:00")["value"], one_row()["value"])
        self.assertEqual(one_row(**asian, fixings=4, fixing_times="16:00")["value"], one_row(**asian, fixings=4)["value"])
        self.assertEqual(one_row("--pass-through", "fixing_times", **asian, fixing_times="1")["value"], one_row(**asian)["value"])
        given = one_row(**asian, fixing_times="1 0.25 0.5 0.75")
        self.assertAlmostEqual(float(given["value"]), float(one_row(**asian, fixings=4)["value"]), 8)

    def test_a_later_column_that_goes_unread_gets_a_notice(self):
        book = "payoff,spot,strike,expiry,vol,barrier_window\nput,100,100,1,0.2,\nput,100,100,1,0.2,0 0.5\n"
        code, _, notice = run(book)
        self.assertEqual(code, 0)
        self.assertIn("line 3: barrier_window does not go with", notice)
        self.assertEqual(run(book, "--pass-through", "barrier_window")[2], "")

    def test_a_model_that_takes_no_quote_says_so(self):
        self.assertRegex(one_row(model="sabr", vol="", quote=5)["status"],
                         "^unsupported: quote .* take one: bachelier, black, black_scholes, escrowed")

    def test_quotes_under_each_convention(self):
        for cells in (dict(model="black"), dict(model="escrowed", dividends="0.5:2"), dict(lower_barrier=80, knock="in", exercise="european")):
            with self.subTest(cells):
                row = one_row(**cells, vol="", quote=one_row("--tolerance", "1e-6", **cells)["value"])
                self.assertAlmostEqual(float(row["implied_vol"]), 0.2, 5)
        normal = dict(model="bachelier", exercise="european", spot=-5, strike=-5, rate=0, vol="")
        self.assertAlmostEqual(float(one_row(**normal, quote=3.989422804)["implied_vol"]), 10, 5)
        self.assertIn("two volatilities", one_row(payoff="digital_call", exercise="european", spot=80, vol="", quote=0.2)["status"])

    def test_rows_that_are_easy_to_get_wrong(self):
        with open(pathlib.Path(__file__).with_name("hard_rows.csv"), newline="", encoding="utf-8") as file:
            for cells in csv.DictReader(file):
                for method in cells["methods"].split():
                    with self.subTest(cells["id"], method=method):
                        row = one_row("--method", method, **cells)
                        self.assertEqual(row["status"], "ok")
                        self.assertLessEqual(float(row["error"]), float(row["tolerance"]))
                        allowed = float(row["error"]) + float(row["ref_error"])
                        self.assertLessEqual(abs(float(row["value"]) - float(row["ref_value"])), allowed)

    def test_a_bermudan_with_a_yield_and_cash_dividends_has_its_greeks_and_volatility(self):
        # The value and its central differences are from the audit's quadrature.
        put = {"exercise": "bermudan", "strike": 79, "expiry": 0.5, "rate": 0.028, "yield": 0.013,
               "exercise_times": "0.0833 0.1667 0.25 0.3333 0.4167", "dividends": "0.119:0.1 0.369:0.1"}
        row = one_row("--greeks", vol=0.84, **put)
        for greek, expected in (("delta", -0.240242), ("gamma", 0.00524396), ("vega", 21.9033)):
            self.assertAlmostEqual(float(row[greek]) / expected, 1, 3)
        self.assertAlmostEqual(float(one_row(vol="", quote=11.70874707, **put)["implied_vol"]), 0.84, delta=1e-6)

    def test_details_name_what_ran(self):
        for method, name in (("psor", "grid/rannacher/psor"), ("explicit", "grid/explicit/brennan_schwartz/heat_transform")):
            self.assertEqual(one_row("--details", "--method", method, tolerance=0.01)["method"], name)
        self.assertEqual(one_row("--details", "--method", "psor", exercise="european")["method"], "grid/rannacher")

    def test_a_search_that_falls_short_keeps_its_volatility(self):
        quote = one_row(dividends="0.4:2", tolerance=1e-5)["value"]
        row = one_row("--details", "--method", "grid", "--max-work", "2e5", dividends="0.4:2", vol="", quote=quote)
        self.assertRegex(row["status"], "^not_converged")
        self.assertLessEqual(abs(float(row["implied_vol"]) - 0.2), float(row["implied_vol_error"]) + 1e-6)

    def test_a_loose_volatility_is_within_its_error(self):
        # Dividends just before expiry bend the price far from a European's curve, along which the search steps.
        for vol, tolerance, spot, expiry, rate, borrow, dividends in (
                (0.064, "1e-2", 98.36, 0.061, 0.067, 0.044, "0.0243:0.76 0.0356:0.76 0.0507:0.76 0.0601:0.76"),
                (0.145, "3e-3", 97.4, 0.054, 0.094, 0.048, "0.0187:4.35% 0.0356:4.35% 0.0431:4.35% 0.0486:4.35% 0.0525:4.35%")):
            call = {"payoff": "call", "spot": spot, "expiry": expiry, "rate": rate, "yield": borrow, "dividends": dividends}
            quote = one_row("--method", "grid", vol=vol, tolerance=1e-6, **call)["value"]
            row = one_row("--details", "--vol-tolerance", tolerance, vol="", quote=quote, **call)
            self.assertEqual(row["status"], "ok")
            self.assertLessEqual(abs(float(row["implied_vol"]) - vol), float(row["implied_vol_error"]) + 1e-6)

    def test_a_scanned_volatility_is_within_its_error(self):
        # The first vega that the search meets is by chance the slope across its whole bracket.
        put = {"exercise": "bermudan", "spot": 50.77, "expiry": 2.848, "rate": -0.0101, "yield": -0.0058, "model": "escrowed",
               "exercise_times": "1.229 1.288 2.842", "dividends": " ".join(f"{k / 4}:1.578%" for k in range(1, 12))}
        quote = one_row(vol=0.3696, tolerance=1e-6, **put)["value"]
        row = one_row("--details", "--vol-tolerance", "3e-3", vol="", quote=quote, **put)
        self.assertEqual(row["status"], "ok")
        self.assertLessEqual(abs(float(row["implied_vol"]) - 0.3696), float(row["implied_vol_error"]) + 1e-6)

    def test_a_quote_is_met_to_both_tolerances(self):
        quote = one_row(dividends="0.4:2", tolerance=1e-7)["value"]

        def inverted(*flags, **cells):
            row = one_row("--details", *flags, dividends="0.4:2", vol="", quote=quote, **cells)
            self.assertEqual((row["status"], row["value"]), ("ok", quote))
            self.assertLessEqual(abs(float(row["implied_vol"]) - 0.2), float(row["implied_vol_error"]) + 1e-8)
            return float(row["implied_vol_error"]), float(row["error"])

        self.assertLessEqual(inverted("--vol-tolerance", "2e-8")[0], 2e-8)
        self.assertGreater(inverted("--vol-tolerance", "1e-2")[1], 1e-6)
        self.assertLessEqual(inverted("--vol-tolerance", "1e-2", tolerance=1e-6)[1], 1e-6)
        self.assertRegex(one_row(vol="", quote=quote, tolerance=-1)["status"], "^invalid: tolerance")

    def test_every_method_agrees_or_declines(self):
        exact = float(one_row(tolerance=1e-8)["value"])
        names = "grid explicit implicit crank_nicolson psor reduced_space penalty brennan_schwartz front_fixing"
        for method in (names + " front_tracking integral binomial trinomial finite_element").split():
            row = one_row("--method", method, "--tolerance", "2e-3")
            self.assertLessEqual(abs(float(row["value"]) - exact), float(row["error"]) + 1e-8, method)
        self.assertRegex(one_row("--method", "crank_nicolson", expiry=258, vol=0.5)["status"], "^unsupported")
        for method in ("formula", "unsplit"):
            self.assertRegex(one_row("--method", method)["status"], "^unsupported")

    def test_each_kind_of_row_reaches_its_model(self):
        european = dict(exercise="european", payoff="call", rate=0.03)
        # The values are BENCHOP's.
        for value, cells in [
            (3.221591131246868, dict(spot=110, vol=0.15, upper_barrier=125)),
            (0.623811094545539, dict(spot=90, vol=0.15, expiry=0.5, dividends="0.4:3%")),
            (2.302535842814927, dict(spot=90, vol="", model="heston", parameters="v0=0.0225 kappa=2 theta=0.0225 xi=0.25 rho=-0.5")),
            (7.542526012669795, dict(spot=90, vol=0.15, model="Merton", parameters="intensity = 0.4 jump_mean=-0.5 jump_vol=0.4")),
            (12.021727425647768, dict(payoff="basket_call", spot="100 90", strike=0, vol="0.15 0.15", weights="1 -1", correlation=0.5)),
            (BENCHOP_CALL, dict(spot=90, vol="0.5:0.15 2:15%", model="cev", parameters="beta=1")),
            (BENCHOP_CALL, dict(payoff="asian_call", spot=90, vol=0.15, fixings=1)),
        ]:
            self.assertAlmostEqual(float(one_row(**european | cells | dict(tolerance=1e-5))["value"]), value, delta=1e-5)

    def test_a_quote_is_inverted(self):
        row = one_row("--greeks", exercise="european", payoff="call", spot=90, rate=0.03, vol="", quote=BENCHOP_CALL)
        self.assertAlmostEqual(float(row["implied_vol"]), 0.15, 6)
        self.assertGreater(float(row["vega"]), 0)
        self.assertRegex(one_row(spot=80, vol="", quote=19)["status"], "^no_solution")

    def test_threads_and_length_change_nothing(self):
        book = HEADER + "\n" + "".join(f"{k},put,american,{80 + k % 41},100,{1 + k % 7},0.05,0.2\n" for k in range(9000))
        one, two = run(book, "--threads", "1")[1], run(book, "--threads=2")[1]
        self.assertEqual(one, two)
        self.assertEqual([row["id"] for row in one], [str(k) for k in range(9000)])


class SavedForms(unittest.TestCase):
    def test_the_same_prices_however_saved(self):
        expected = [(row["id"], row["value"]) for row in run(BOOK)[1]]
        semicolons = BOOK.replace(",", ";")
        quoted = "".join(",".join(f'"{cell}"' for cell in line.split(",")) + "\n" for line in BOOK.splitlines())
        forms = {name: BOOK.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")} | {
            "semicolons": semicolons,
            "decimal commas": semicolons.replace(".", ","),
            "tabs": BOOK.replace(",", "\t"),
            "quoted": quoted,
            "quoted decimal commas": quoted.replace(".", ","),
            "CR LF": BOOK.replace("\n", "\r\n"),
            "CR": BOOK.replace("\n", "\r"),
            "no last line end": BOOK.rstrip(),
            "title": 'Positions, "desk 4\n\n' + BOOK,
            "empty rows": BOOK.replace("\n", "\n,,,,,,,\n\n"),
            "case and spaces": BOOK.replace(",put,american,", ", PUT ,American\u00a0,").replace("spot,", " Spot ,"),
            "percent and letters": BOOK.replace("0.05,0.2", "5%,20 %").replace("put", "P").replace("call", "c"),
        }
        for name, data in forms.items():
            self.assertEqual([(row["id"], row["value"]) for row in run(data)[1]], expected, name)

    def test_doubtful_bytes_are_reported_with_their_line(self):
        self.assertIn("line 2 is not UTF-8", run(BOOK.encode("cp1252"))[2])
        self.assertEqual(run(BOOK)[2], "")
        self.assertIn("line 3 has a zero byte", run(BOOK.replace("b,call", "b\0,call"))[2])

    def test_doubt_is_reported_with_the_line(self):
        self.assertRegex(one_row(vol=20)["status"], r"^invalid: vol is '20'.*20%.*line 2")
        self.assertRegex(one_row(rate=5)["status"], r"^invalid: rate.*5%")
        self.assertRegex(one_row(spot="1,234")["status"], r"^invalid: spot.*ambiguous.*line 2")
        self.assertRegex(one_row(spot="1.234", rate="0,05", vol="0,2")["status"], "ambiguous")
        self.assertRegex(one_row(exercise="bermudan", exercise_times="0,5")["status"], "ambiguous")
        self.assertEqual(one_row(spot="1,234.5", strike=1300)["value"], one_row(spot=1234.5, strike=1300)["value"])

    def test_a_misspelt_column_stops_the_run(self):
        book = "title\n" + BOOK.replace("rate", "rtae")
        code, rows, error = run(book)
        self.assertEqual((code, rows), (2, []))
        self.assertRegex(error, "line 2.*'rtae' looks like 'rate'")
        self.assertEqual(run(book, "--pass-through", "rtae")[0], 0)

    def test_no_column_is_ignored(self):
        for cells, word in [
            (dict(fixings=12), "fixings"),
            (dict(exercise_times=0.5), "exercise_times"),
            (dict(payoff="asian_put", fixings=4), "exercise"),
            (dict(payoff="asian_put", exercise="bermudan", fixings=4, exercise_times=0.5), "exercise_times"),
            (dict(payoff="asian_put", exercise="", upper_barrier=120), "upper_barrier"),
            (dict(model="black", dividends="0.5:1"), "dividends"),
            (dict(model="heston", parameters="v0=0.04 kappa=1 theta=0.04 xi=0.5 rho=0"), "vol"),
            (dict(parameters="beta=0.5"), "parameters"),
        ]:
            self.assertRegex(one_row(**cells)["status"], f"^unsupported: {word} ")

    def test_text_stays_text(self):
        for text in ("=1+1", "+SUM(A1)", "-2+3", "@x", " =1", "\t=1"):
            self.assertEqual(one_row(note=text)["note"], "'" + text)
        for text in ("-0.5", "-1 1e-3", 'a "b", c\nd'):
            self.assertEqual(one_row(note=text)["note"], text)


class OwnNames(unittest.TestCase):
    THEIRS = "name,spot,strike,rate,volatility,maturity,type\nb,90,100,0.03,0.15,1,CALL\n"

    def test_one_message_has_all_the_flags_that_a_book_needs(self):
        code, _, message = run(self.THEIRS)
        self.assertEqual(code, 2)
        flags = [word for name in re.findall(r"--column (\w+=\w+)", message) for word in ("--column", name)]
        _, rows, _ = run(self.THEIRS, *flags)
        self.assertAlmostEqual(float(rows[0]["value"]), BENCHOP_CALL, 12)
        self.assertIn("volatility", rows[0])

    def test_the_nearest_thing_to_a_header_is_named(self):
        message = run("Report\nStrike,Expiry,Bid,Ask\n100,1,2,3\n")[2]
        self.assertRegex(message, "line 2.*'payoff', 'spot' and 'vol'.*fit_chain")

    def test_set_fills_only_what_is_empty(self):
        book = "payoff,strike,expiry,vol,rate\ncall,100,1,0.15,\ncall,100,1,0.15,0\n"
        rows = run(book, "--set", "spot=90", "--set", "rate=3%")[1]
        self.assertAlmostEqual(float(rows[0]["value"]), BENCHOP_CALL, 12)
        self.assertLess(float(rows[1]["value"]), BENCHOP_CALL - 0.5)

    def test_dates_count_as_days_over_365(self):
        dated = one_row("--date", "2025-01-01", expiry="1 Jan 2026", dividends="2025-03-15:2")
        self.assertEqual(dated["value"], one_row(dividends="0.2:2")["value"])
        self.assertIn("--date", one_row(expiry="2026-01-01")["status"])
        self.assertIn("before today", one_row("--date", "2025-01-01", expiry="2024-01-01")["status"])
        self.assertIn("--date-order", one_row("--date", "2025-01-01", expiry="02/03/2026")["status"])

    def test_a_column_that_would_change_the_price_gets_a_notice_and_changes_nothing(self):
        plain = "payoff,spot,strike,expiry,vol\ncall,100,100,1,0.2\n"
        for name in "borrow repo rf div riskFreeRate foreign_rate american barrier_level".split():
            with self.subTest(name):
                book = f"payoff,spot,strike,expiry,vol,{name}\ncall,100,100,1,0.2,0.3\n"
                code, rows, notice = run(book)
                self.assertEqual((code, rows[0]["value"]), (0, run(plain)[1][0]["value"]))
                self.assertIn(f"'{name}' is not read", notice)
                self.assertEqual(run(book, "--pass-through", name)[2], "")

    def test_days_and_repeated_names_get_a_notice(self):
        notice = run("payoff,spot,strike,expiry,vol,value\ncall,100,100,90,0.2,4\n")[2]
        self.assertIn("looks like days", notice)
        self.assertIn("repeats the book's own 'value'", notice)
        self.assertEqual(run(BOOK)[2], "")

    def test_days_in_dividends_and_curves_get_a_notice(self):
        def notice(column, cell, *flags):
            book = f"payoff,spot,strike,expiry,vol,{column}\ncall,100,100,1,0.2,{cell}\n"
            return run(book.replace("vol,vol", "id,vol"), *flags)[2]

        for column, cell in (("dividends", "45828:1"), ("dividends", "109:1"), ("dividends", "0.5:1 45828.5:1"),
                             ("dividends", "14:1%"), ("rate", "30:0.04 91:0.05"), ("yield", "1:0.01 7:0.01 90:0.02"),
                             ("vol", "45828:0.2 45919:0.3"), ("dividends", "5:1 35:1")):
            self.assertRegex(notice(column, cell), f"line 2: {column} has the time .* looks like days")
        self.assertEqual(notice("rate", "0.25:0.04 1:0.04 10:0.05 30:0.05"), "")
        self.assertEqual(notice("dividends", "2040-03-01:1", "--date", "2025-03-03"), "")
        compound = "payoff,spot,strike,expiry,vol,inner_strike,inner_expiry\ncall_on_put,100,4,0.5,0.2,100,90\n"
        self.assertIn("inner_expiry has the time '90'", run(compound)[2])

    def test_several_underlyings_against_one_surface_get_a_notice(self):
        with tempfile.TemporaryDirectory() as folder:
            surface = pathlib.Path(folder, "surface")
            surface.write_text("freebound_surface 1\nspot 100\nrate 0\nyield 0\nslice 1 0.25 -1 1 0.25 0.25\nend\n")

            def notice(title, symbols, *flags):
                book = f"{title},payoff,strike,expiry\n" + "".join(f"{symbol},call,100,1\n" for symbol in symbols)
                code, _, message = run(book, "--surface", str(surface), *flags)
                self.assertEqual(code, 0)
                return message

            self.assertIn("line 4: the column 'symbol' names both 'QZX' and 'QIX'", notice("symbol", ["QZX", "", "QIX"]))
            self.assertIn("'QZX' and 'QIX'", notice("Ticker", ["QZX250620C00100000", "QIX250620C00100000"]))
            self.assertEqual(notice("symbol", ["QZX250620C00100000", "QZX   250919P00090000", "qzx"]), "")
            self.assertEqual(notice("symbol", ["QIX", "QIXW"], "--pass-through", "symbol"), "")

    def test_a_number_beyond_a_double_is_not_rounded_away(self):
        for text in ("1e-400", "1e400"):
            self.assertRegex(one_row(rate=text)["status"], "^invalid: rate")
        self.assertEqual(one_row(rate="0e5")["value"], one_row(rate=0)["value"])

    def test_a_large_vol_may_be_either(self):
        self.assertIn("5.2% or 520%", one_row(vol=5.2)["status"])


class Failures(unittest.TestCase):
    def test_a_bad_row_loses_no_other(self):
        bad = ["x,put,american,100,100,1,0.05,-0.2", "x,put,american,100,100,1,0,05,0,2", '"x,put', "x" * 3_000_000]
        good = '"b",call,european,90,100,1,0.03,0.15'
        code, rows, error = run(HEADER + "".join(f"\n{line}\n{good}" for line in bad))
        self.assertEqual(code, 1)
        self.assertEqual([row["status"] for row in rows[1::2]], ["ok"] * 4)
        for row, words in zip(rows[::2], ["vol is -0.2, but must be 0 or more", "10 cells", "quote", "limit of 1048576"]):
            self.assertIn(words, row["status"])
        self.assertIn("line 2", error)
        self.assertIn("at most 20000", one_row(dividends="0.1:0 " * 20001)["status"])

    def test_unusable_files_and_flags(self):
        for data in (b"", b"just text\n", b"PK\x03\x04", BOOK.encode("utf-32"), (HEADER + ",spot\n").encode()):
            self.assertEqual(run(data)[0], 2, data)
        for flags in (["--method", "best"], ["--tolerance", "-1"], ["--threads"], ["--fast"], ["second.csv"]):
            self.assertEqual(run(BOOK, *flags)[0], 2, flags)

    def test_the_output_never_starts_like_an_archive(self):
        book = b"A title\nPK\x03\x04" + BOOK.encode()
        written = subprocess.run([*COMMAND, "-"], input=book, capture_output=True).stdout
        code, rows, _ = run(written)
        self.assertEqual((code, len(rows)), (0, 2))

    def test_a_failed_run_leaves_the_output_whole(self):
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, "out.csv")
            path.write_text("old")
            late_failure = BOOK + "b,call,european,90,100,1,0.03,0.15\n" * 9000 + "\0"
            self.assertEqual(run(late_failure, "-o", str(path))[0], 2)
            self.assertEqual((path.read_text(), os.listdir(folder)), ("old", ["out.csv"]))
            self.assertEqual(run(BOOK, "-o", str(path))[0], 0)
            self.assertIn("2.7584438", path.read_text(encoding="utf-8"))

    @unittest.skipUnless(os.path.exists("/dev/fd"), "needs named descriptors")
    def test_a_descriptor_is_written_as_it_stands(self):
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, "all.csv")
            pathlib.Path(folder, "link").symlink_to("/dev/stdout")
            for name in ("/dev/stdout", "/dev/fd/1", os.path.join(folder, "link")):
                path.write_text("old\n")
                with open(path, "a", encoding="utf-8") as file:
                    subprocess.run([*COMMAND, "-", "-o", name], input=BOOK.encode(), stdout=file, check=True)
                self.assertRegex(path.read_text(encoding="utf-8"), "(?s)^old\nid,.*2.7584438")

    def test_only_a_file_that_may_be_written_is_replaced(self):
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, "out.csv")
            link = pathlib.Path(folder, "link.csv")
            link.symlink_to("out.csv")
            self.assertEqual(run(BOOK, "-o", str(link))[0], 0)
            self.assertTrue(link.is_symlink() and path.is_file())
            path.write_text("old")
            path.chmod(0o444)
            code, _, message = run(BOOK, "-o", str(link))
            self.assertEqual((code, path.read_text(), sorted(os.listdir(folder))), (2, "old", ["link.csv", "out.csv"]))
            self.assertIn("cannot write", message)

    def test_progress_shows_on_a_terminal_only(self):
        self.assertEqual(run(BOOK)[2], "")
        reader, writer = pty.openpty()
        subprocess.run([*COMMAND, "-"], input=BOOK.encode(), stdout=subprocess.DEVNULL, stderr=writer, check=True)
        self.assertIn(b"rows priced", os.read(reader, 1000))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
