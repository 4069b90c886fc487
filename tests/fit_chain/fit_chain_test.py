"""Runs fit_chain as its users do: fit_chain_test.py FIT_CHAIN PRICE_BOOK [EMULATOR...]"""
import datetime
import math
import pathlib
import re
import shutil
import sys
import tempfile
import unittest
from statistics import NormalDist

from programs import PRICE_BOOK, run

SAMPLE = pathlib.Path(__file__).parents[2] / "examples" / "sample_chain.csv"
TODAY = datetime.date(2025, 3, 3)
MARKET = ("--date", "2025-03-03", "--spot", "100", "--rate", "4%", "--exercise", "european")


def forward(years):
    return 100 * math.exp(0.03 * years)


def black(side, strike, years):
    """Under a flat volatility of 25%, a rate of 4% and a borrow of 1%."""
    deviation = 0.25 * math.sqrt(years)
    d1 = math.log(forward(years) / strike) / deviation + deviation / 2
    cdf = NormalDist().cdf
    return math.exp(-0.04 * years) * side * (forward(years) * cdf(side * d1) - strike * cdf(side * (d1 - deviation)))


def sides(side, strike, day):
    value = black(side, strike, (day - TODAY).days / 365)
    return f"{value - 0.02:.3f}", f"{value + 0.02:.3f}"


DAYS = [datetime.date(2025, 6, 20), datetime.date(2025, 12, 5)]
STRIKES = [(day, strike) for day in DAYS for strike in range(85, 120, 5)]


def by_rows(header="payoff,strike,expiry,bid,ask", spelling="%Y-%m-%d", names=("call", "put")):
    lines = [f'{name},{strike},"{day.strftime(spelling)}",' + ",".join(sides(side, strike, day))
             for day, strike in STRIKES for side, name in zip((1, -1), names)]
    return "\n".join([header, *lines]) + "\n"


class Reading(unittest.TestCase):
    def check(self, data, *flags):
        code, rows, message = run(data, *flags)
        self.assertEqual((code, len(rows)), (0, 2 * len(STRIKES)), message)
        for row in rows:
            years = float(row["expiry"])
            self.assertIn(round(years * 365), [(day - TODAY).days for day in DAYS])
            self.assertAlmostEqual(float(row["forward"]), forward(years), delta=0.005)
            self.assertAlmostEqual(float(row["implied_vol"]), 0.25, delta=1e-3)
            self.assertAlmostEqual(float(row["fitted_vol"]), 0.25, delta=1e-3)
            truth = black(1 if row["payoff"] == "call" else -1, float(row["strike"]), years)
            self.assertAlmostEqual(float(row["fitted_value"]), truth, delta=0.005)
        return message

    def test_vendors_names(self):
        message = self.check(by_rows("CP_Flag,Strike Price,Expiration Date,best_bid,best_offer", names="CP"), *MARKET)
        self.assertIn("'best_offer' as ask", message)
        self.check(by_rows("a,b,expiry,bid,ask"), *MARKET, "--column", "a=payoff", "--column", "b=strike")

    def test_spellings_of_dates(self):
        for spelling in ("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%Y", "%a %b %d %Y", "%B %d, %Y",
                         "%Y-%m-%d 16:00:00"):
            with self.subTest(spelling):
                self.check(by_rows(spelling=spelling), *MARKET)

    def test_a_spreadsheets_numbers_for_dates(self):
        self.check(by_rows().replace("2025-06-20", "45828").replace("2025-12-05", "45996"), *MARKET)

    def test_an_ambiguous_date_is_refused(self):
        chain = by_rows(spelling="%d/%m/%Y").replace("20/06", "10/06")
        code, _, message = run(chain, *MARKET)
        self.assertEqual(code, 2)
        self.assertIn("ambiguous", message)
        rows = run(chain, *MARKET, "--date-order", "day")[1]
        self.assertAlmostEqual(float(rows[0]["expiry"]), 99 / 365)

    def test_calls_and_puts_side_by_side_under_a_title(self):
        for left, right in ((1, -1), (-1, 1)):
            lines = [",".join([str(day), *sides(left, strike, day), str(strike), *sides(right, strike, day)])
                     for day, strike in STRIKES]
            chain = "\n".join(['Made up,Last: 100', '"Date: March 3, 2025"', "Expiry,Bid,Ask,Strike,Bid,Ask", *lines])
            self.assertIn("the spot is 100, from the title", self.check(chain, *MARKET[4:]))

    def test_utf16_with_semicolons_and_decimal_commas(self):
        self.check(by_rows().replace(",", ";").replace(".", ",").encode("utf-16"), *MARKET)

    def test_european_quotes_need_no_spot_or_rate(self):
        rows = run(by_rows(), "--date", "2025-03-03", "--exercise", "european")[1]
        self.assertAlmostEqual(float(rows[-1]["forward"]), forward(float(rows[-1]["expiry"])), delta=0.01)

    def test_one_of_several_days_is_picked(self):
        header, *lines = by_rows().splitlines()
        chain = "\n".join([header + ",date", *(f"{line},2025-03-0{day}" for day in (3, 4) for line in lines)])
        self.assertIn("2025-03-03 and 2025-03-04 (--date)", run(chain, *MARKET[2:])[2])
        self.check(chain, *MARKET)

    def test_one_message_names_all_that_is_missing(self):
        code, _, message = run(by_rows("payoff,level,expiry,bid,ask"))
        self.assertEqual((code, message.count("\n")), (2, 1))
        for flag in ("THEIRS=strike", "--date", "--spot", "--rate"):
            self.assertIn(flag, message)

    def test_contract_symbols_alone(self):
        lines = [f"O:{root}{day:%y%m%d}{letter}{1000 * strike:08},{','.join(sides(side, strike, day))}"
                 for root in ("AB", "XY") for day, strike in STRIKES for side, letter in ((1, "C"), (-1, "P"))]
        chain = "\n".join(["contract,bid,ask", *lines])
        self.check(chain, *MARKET, "--symbol", "XY")
        self.assertIn("'AB' and 'XY' are fitted as one", run(chain, *MARKET)[2])

    def test_mixed_units_and_swapped_sides_are_refused(self):
        for chain, words in ((by_rows(names=("put", "call")), "swapped"),
                             (re.sub(r"(call|put),(\d+)", r"\1,\g<2>000", by_rows()), "same unit"),
                             (re.sub(r"(\d)\.(\d\d)", r"\1\2.", by_rows()), "same unit")):
            code, _, message = run(chain, *MARKET)
            self.assertEqual(code, 2)
            self.assertIn(words, message)

    def test_calls_alone_need_a_borrow(self):
        calls = "\n".join(line for line in by_rows().splitlines() if not line.startswith("put"))
        _, rows, message = run(calls, *MARKET, "--borrow", "1%")
        self.assertIn("the borrow is a guess", message)
        self.assertAlmostEqual(float(rows[-1]["fitted_vol"]), 0.25, delta=1e-3)

    def test_a_poor_fit_says_so(self):
        code, _, message = run(by_rows(), *MARKET, "--rate", "30%")
        self.assertEqual(code, 1)
        self.assertIn("the fit is poor", message)

    def test_a_bad_row_spoils_no_other(self):
        extra = ["put,92,2025-06-20,-,-", "put,93,2025-06-20,3,2", "put,=1+1,2025-06-20,1,2", "put,94,2020-01-01,1,2"]
        code, rows, _ = run(by_rows() + "\n".join(extra), *MARKET)
        self.assertEqual(code, 1)
        self.assertEqual([row["status"].split(" is ")[0] for row in rows[-5:]],
                         ["ok", "ok", "ok", "invalid: strike", "invalid: expiry"])
        self.assertEqual([row["set_aside"].split(":")[0] for row in rows[-4:-2]], ["no quote", "crossed"])
        self.assertAlmostEqual(float(rows[-4]["fitted_value"]), black(-1, 92, 109 / 365), delta=0.005)


class Products(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def price(self, book, surface):
        (self.folder / "given").write_text(surface)
        return run(book, "--surface", self.folder / "given", program=PRICE_BOOK)

    def test_a_book_is_priced_against_a_saved_surface(self):
        run(by_rows(), *MARKET, "--surface", self.folder / "surface")
        surface = (self.folder / "surface").read_text()
        book = "payoff,strike,expiry\nput,97,2025-09-01\n"
        self.assertAlmostEqual(float(self.price(book, surface)[1][0]["value"]), black(-1, 97, 182 / 365), delta=0.005)
        notices = self.price("payoff,strike,expiry,vol,spot\nput,97,5,,\nput,97,1,0.2,100\n", surface)[2]
        self.assertIn("line 2: expiry is well beyond", notices)
        self.assertIn("line 3: a row with a vol", notices)
        for spoilt, words in ((surface[:len(surface) // 2], "not a whole surface"), (by_rows(), "no surface"),
                              (surface.replace("surface 1", "surface 4"), "the version is '4'")):
            code, _, message = self.price(book, spoilt)
            self.assertEqual(code, 2)
            self.assertIn(words, message)

    def test_a_leverage_is_saved_and_used(self):
        flags = "--rate", "4%", "--dividends", "2025-05-12:0.5 2025-08-11:0.5", "--surface", self.folder / "surface"
        self.assertEqual(run(SAMPLE.read_bytes(), *flags[:4], "--leverage", "0.8")[0], 2)
        book = "payoff,strike,expiry,model,tolerance\nput,97,0.3,surface,1e-3\nput,97,0.3,slv,1e-3\n"
        run(SAMPLE.read_bytes(), *flags)
        self.assertIn("--leverage", self.price(book, (self.folder / "surface").read_text())[1][1]["status"])
        self.assertEqual(run(SAMPLE.read_bytes(), *flags, "--leverage", "0.8")[0], 0)
        local, levered = self.price(book, (self.folder / "surface").read_text())[1]
        self.assertNotEqual(local["value"], levered["value"])
        self.assertAlmostEqual(float(local["value"]), float(levered["value"]), delta=6e-3)  # 2 bp and both errors

    def test_a_surface_of_version_1(self):
        surface = "freebound_surface 1\nspot 100\nrate 0.04\nyield 1 0.01 2 0.01\nslice 1 0.25 -1 1 0.25 0.25\nend\n"
        row = self.price("payoff,strike,expiry\ncall,105,0.5\n", surface)[1][0]
        self.assertAlmostEqual(float(row["value"]), black(1, 105, 0.5), delta=float(row["error"]))

    def test_the_sample_fits_inside_its_spreads(self):
        code, _, message = run(SAMPLE.read_bytes(), "--rate", "4%", "--dividends", "2025-05-12:0.5 2025-08-11:0.5")
        inside, total = re.search(r"(\d+) of (\d+) two-sided", message).groups()
        self.assertEqual((code, inside), (0, total))
        self.assertRegex(message, "heston: v0=")

    def test_the_summary_counts_prices_under_the_surface(self):
        flags = ("--rate", "4%", "--dividends", "2025-05-12:0.5 2025-08-11:0.5", "--surface", self.folder / "surface")
        _, rows, message = run(SAMPLE.read_bytes(), *flags)
        book = "".join(f"{row['payoff']},american,{row['strike']},{row['expiry']}\n" for row in rows)
        priced = self.price("payoff,exercise,strike,expiry\n" + book, (self.folder / "surface").read_text())[1]
        inside = 0
        for row, price in zip(rows, priced, strict=True):
            self.assertAlmostEqual(float(row["surface_value"]), float(price["value"]), delta=2e-3)
            depth = (1 if row["payoff"] == "call" else -1) * (1 - float(row["strike"]) / float(row["forward"]))
            inside += depth <= 0.05 and 0 < float(row["bid"] or 0) <= float(price["value"]) <= float(row["ask"])
        self.assertEqual(re.search(r"(\d+) of \d+ two-sided", message)[1], str(inside))

    def test_a_stale_spot_is_moved_with_a_notice(self):
        flags = ("--rate", "4%", "--dividends", "2025-05-12:0.5 2025-08-11:0.5", "--spot")
        hint = re.search("point to roughly (.*?) ", run(SAMPLE.read_bytes(), *flags, "100.6")[2])
        self.assertLess(abs(float(hint[1]) - 100), 0.6 / 2)
        self.assertNotIn("point to", run(SAMPLE.read_bytes(), *flags, "100")[2])
        for more, spot in (((), 100), (("--exact-spot",), 100.6)):
            run(SAMPLE.read_bytes(), *flags, "100.6", *more, "--surface", self.folder / "surface")
            saved = re.search("spot (.*)", (self.folder / "surface").read_text())
            self.assertAlmostEqual(float(saved[1]), spot, delta=0.05)

    @unittest.skipUnless(shutil.which("gnuplot"), "needs gnuplot")
    def test_the_picture_has_a_panel_for_each_expiry(self):
        picture = self.folder / "it's `here`.svg"
        self.assertEqual(run(by_rows(), *MARKET, "--plot", picture)[0], 0)
        for day in DAYS:
            self.assertIn(str(day), picture.read_text())


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
