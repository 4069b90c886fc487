"""Gives the programs times of day and vendors' layouts: vendors_test.py FIT_CHAIN PRICE_BOOK [EMULATOR...]

Every quote is Black's formula at a volatility of 40%, so a file is read rightly if that comes back at the right times.
"""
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

TODAY = datetime.date(2031, 3, 4)  # a Tuesday
DATE = ("--date", "2031-03-04")
MARKET = ("--spot", "50", "--rate", "0")
EUROPEAN = ("--exercise", "european")


def black(right, strike, days, forward=50, rate=0):
    side = 1 if right == "C" else -1
    deviation = 0.4 * math.sqrt(days / 365)
    d1 = math.log(forward / strike) / deviation + deviation / 2
    cdf = NormalDist().cdf
    return math.exp(-rate * days / 365) * side * (forward * cdf(side * d1) - strike * cdf(side * (d1 - deviation)))


def lines(form, days=45, day=None, forward=50, rate=0, rights="CP", unit=1):
    """Fills the form in for each option, whose expiry is `days` away and on `day`."""
    step = 5 if days > 20 else round(forward * 0.3 * math.sqrt(days / 365), 1)
    made = []
    for strike in (round(forward) + k * step for k in range(-2, 3)):
        def quote(right):
            value = black(right, strike, days, forward, rate)
            return f"{(value - 0.005) / unit:.7f},{(value + 0.005) / unit:.7f}"
        for right in rights:
            made.append(form.format(r=right, k=round(strike, 1), k8=f"{round(1000 * strike):08}", q=quote(right),
                                    put=quote("P"), d=day or TODAY + datetime.timedelta(round(days))))
    return "\n".join(made) + "\n"


PLAIN = "payoff,strike,expiry,bid,ask\n"
ROW = "{r},{k},{d},{q}"


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def fits(self, data, days, *flags, forward=50, **more):
        code, rows, message = run(data, *flags, **more)
        self.assertEqual(code, 0, message)
        rows = [row for row in rows if float(row["expiry"]) > 0]
        self.assertEqual(sorted({round(float(row["expiry"]) * 365, 3) for row in rows}), [round(d, 3) for d in days])
        for row in rows:
            if forward:
                self.assertAlmostEqual(float(row["forward"]), forward, delta=0.005)
            self.assertAlmostEqual(float(row["fitted_vol"]), 0.4, delta=2e-3)
        return message

    def refuses(self, data, words, *flags, **more):
        code, _, message = run(data, *flags, **more)
        self.assertEqual(code, 2, message)
        self.assertIn(words, message)


class Times(Case):
    def test_options_that_expire_today_are_fitted(self):
        body = lines(ROW, 0.25, TODAY) + lines(ROW, 7.25)
        for title in ("Date: March 4, 2031 at 10:00 AM EST", "Mar 04 2031 @ 10:00 ET", "As of 2031-03-04T15:00:00Z",
                      "2031-03-04 09:00 CT", "2031-03-04T07:00:00-08:00",
                      "Ex-div date: 2031-02-14\nCreated 2031-03-05\nTrade date: 2031-03-04 10:00",
                      "Date: 2031-03-04\nTime: 10:00"):
            with self.subTest(title):
                self.fits(title + "\n" + PLAIN + body, [0.25, 7.25], *MARKET)
        self.fits("2031-03-04 10:00\n" + PLAIN + body, [0.25, 7.25], *MARKET, *DATE)
        self.fits(PLAIN + body, [0.25, 7.25], *MARKET, "--date", "2031-03-04 11:30", "--close", "17:30")
        self.fits(PLAIN + body, [0.25, 7.25], *MARKET, "--date", "2031-03-04 09:00", "--close", "15:00 CT")
        for time in ("10:00 AM", "1000", "100000", "0.41666667"):
            timed = PLAIN.strip() + ",when\n" + body.replace("\n", f",{time}\n")
            self.fits(timed, [0.25, 7.25], *MARKET, *DATE, "--column", "when=time")
        self.assertIn("give --date a time", run(PLAIN + body, *MARKET, *DATE)[2])
        self.refuses(PLAIN + body, "its time must be", *MARKET, "--date", "2031-03-04 25:00")

    def test_days_to_expiry_run_to_the_close(self):
        chain = "payoff,strike,dte,bid,ask\n" + lines("{r},{k},0,{q}", 0.25) + lines("{r},{k},7,{q}", 7.25)
        self.fits(chain, [0.25, 7.25], *MARKET, "--date", "2031-03-04 10:00")

    def test_quotes_saved_while_the_market_is_shut_are_of_its_last_close(self):
        chain = PLAIN + lines(ROW, 3, "2031-03-10")
        for saved in ("2031-03-07 19:00", "2031-03-08", "2031-03-09 11:00", "2031-03-10 07:00", "2031-03-08T02:00Z",
                      "2031-03-10T13:00Z"):
            with self.subTest(saved):
                self.assertIn("last close", self.fits(saved + "\n" + chain, [3], *MARKET))
        live = PLAIN + lines(ROW, 1.25, "2031-03-10")
        self.fits(live, [1.25], *MARKET, "--date", "2031-03-09 10:00", "--always-open")

    def test_numbers_for_times(self):
        header = "payoff,strike,expiry,bid,ask,date\n"
        for expiry, date, days in (("47956.66666667", "47911.41666667", 45.25), ("310418", "310304", 45),
                                   ("1934308800000", "1930402800000", 45.25), ("1934236800", "1930348800", 45),
                                   ("2031-04-18 00:00:00", "2031-03-04 10:00:00", 45.25),
                                   ("2031-04-18T16:00Z", "2031-03-04T10:00Z", 45.25)):
            with self.subTest(expiry):
                self.fits(header + lines(ROW + "," + date, days, expiry), [days], *MARKET)

    def test_one_of_several_snapshots_is_picked(self):
        chain = "payoff,strike,expiry,bid,ask,quote_datetime\n" + lines(ROW + ",2031-03-04 10:00", 45.25) + lines(
            ROW + ",2031-03-04 13:00", 45.125, forward=55) + lines(ROW + ",2031-03-04 15:00", 45.04)
        self.refuses(chain, "10:00, 13:00 and 15:00", *MARKET)
        self.fits(chain, [45.25], *MARKET, "--date", "2031-03-04 10:00")

    def test_morning_and_evening_settlement_are_two_expiries(self):
        early = 10 - 6.5 / 24
        for header, am, pm in (("contract", "QIX{d:%y%m%d}{r}{k8}", "QIXW{d:%y%m%d}{r}{k8}"), ("root", "QIX", "QIXP"),
                               ("symbol", "QIX", "QIXW"), ("settlement", "AM", "PM")):
            with self.subTest(header):
                chain = PLAIN.strip() + f",{header}\n" + lines(f"{ROW},{am}", early) + lines(f"{ROW},{pm}", 10)
                self.assertIn("09:30", self.fits(chain, [early, 10], *DATE, *MARKET, *EUROPEAN))
                if header != "settlement":
                    self.fits(chain, [early], *DATE, *MARKET, *EUROPEAN, "--symbol", "QIX")
        timed = PLAIN + lines(ROW, early, "2031-03-14 09:30") + lines(ROW, 10, "2031-03-14 16:00")
        self.fits(timed, [early, 10], *DATE, *MARKET)

    def test_a_dividend_falls_on_the_evening_before_its_ex_date(self):
        surface = self.folder / "surface"
        run(PLAIN + lines(ROW, 45.25), *MARKET, "--date", "2031-03-04 10:00", "--surface", surface,
            "--dividends", "2031-03-04:0.1 2031-03-10:0.1 2031-03-12 09:30:0.1")
        days = [365 * float(time) for time in re.findall(r"dividend (\S+)", surface.read_text())]
        self.assertEqual([round(24 * day, 6) for day in days if day > 0], [3 * 24 + 7.5, 8 * 24 - 0.5])
        run(PLAIN + lines(ROW), *MARKET, *DATE, "--surface", surface, "--dividends", "2031-03-05:0.1 2031-03-06:0.1")
        days = [365 * float(time) for time in re.findall(r"dividend (\S+)", surface.read_text())]
        self.assertEqual([round(24 * day, 6) for day in days], [1.5, 48])

    def test_a_book_counts_to_the_minute(self):
        def price(expiry, *flags):
            book = f"payoff,spot,strike,expiry,vol\ncall,50,50,{expiry},0.4\n"
            _, rows, message = run(book, *flags, program=PRICE_BOOK)
            return float(rows[0]["value"]), message

        now = ("--date", "2031-03-04 10:00")
        for expiry, days, flags in (("2031-03-04 16:00", 0.25, now), ("2031-03-05T13:00:00", 1.125, now),
                                    ("47912.75", 1 + 1 / 3, now), ("310305", 1.25, now),
                                    ("2031-03-04", 0.25, now), ("2031-03-04", 0.125, (*now, "--close", "1 PM")),
                                    ("2031-06-04T16:00-04:00", 92 + 5 / 24, ("--date", "2031-03-04T15:00Z"))):
            self.assertAlmostEqual(price(expiry, *flags)[0], black("C", 50, days), delta=1e-9)
        value, message = price("2031-03-05 10:00", *DATE)
        self.assertAlmostEqual(value, black("C", 50, 1), delta=1e-9)
        self.assertIn("only whole days", message)
        self.assertIn("earlier today", price("2031-03-04 09:30", *now)[1])

    def test_an_option_that_expires_in_the_morning_of_an_ex_date_does_so_after_the_dividend(self):
        book = "payoff,spot,strike,expiry,vol,dividends\ncall,55.5555555556,50,2031-03-14 10:00,0.4,2031-03-14:10%\n"
        row = run(book, "--date", "2031-03-04 10:00", program=PRICE_BOOK)[1][0]
        self.assertAlmostEqual(float(row["value"]), black("C", 50, 10), delta=1e-6)

    def test_old_monthlies_expire_on_the_friday_before_their_date(self):
        self.fits(PLAIN + lines(ROW, 2, "2013-03-16"), [2], *MARKET, "--date", "2013-03-13")

    def test_a_books_lists_take_times(self):
        book = "payoff,exercise,spot,strike,expiry,rate,vol,dividends,exercise_times\n" + "".join(
            f"put,bermudan,50,55,1,{rate},0.4,{dividends},{times}\n" for rate, dividends, times in (
                ("2031-05-16 10:00:5% 1:9%", "2031-03-04:9 2031-07-28T10:00:2", "2031-05-16 10:00 2031-07-28 10:00 AM"),
                ("0.2:5% 1:9%", "0.4:2", "0.2 0.4")))
        dated, plain = run(book, "--date", "2031-03-04 10:00", program=PRICE_BOOK)[1]
        self.assertAlmostEqual(float(dated["value"]), float(plain["value"]), delta=1e-9)

    def test_a_surface_keeps_its_time(self):
        surface = self.folder / "surface"
        run(PLAIN + lines(ROW, 0.25, TODAY), *MARKET, "--date", "2031-03-04 11:00 CET", "--close", "17:00",
            "--surface", surface)
        book = "payoff,strike,expiry\ncall,50,2031-03-04\ncall,50,2031-03-04T16:00Z\n"
        for flags in ((), DATE, ("--date", "2031-03-04 10:00 UTC")):
            for row in run(book, "--surface", surface, *flags, program=PRICE_BOOK)[1]:
                self.assertAlmostEqual(float(row["value"]), black("C", 50, 0.25), delta=1e-3)
        self.refuses(book, "that of 2031-03-04 11:00 CET", "--surface", surface, "--date", "2031-03-04 12:00",
                     program=PRICE_BOOK)

    def test_a_surface_that_was_edited_by_hand_still_opens(self):
        surface = self.folder / "surface"
        surface.write_text("freebound_surface 1\ndate 04-Mar-2031\nspot 5e1\nrate 0 %\nyield 0\n"
                           "slice 1 0.4 -1 1 40% 40%\nend\n", encoding="utf-16")
        row = run("payoff,strike,expiry\ncall,50,2031-04-18\n", "--surface", surface, program=PRICE_BOOK)[1][0]
        self.assertAlmostEqual(float(row["value"]), black("C", 50, 45), delta=1e-4)


class Layouts(Case):
    def test_an_adjusted_root_is_set_aside(self):
        for header, form in (("contractID,symbol", "{root}{{d:%y%m%d}}{{r}}{{k8}},QZX"), ("root", "{root}"),
                             ("ticker", "{root}")):
            for adjusted in ("QZX1", "2QZX"):
                with self.subTest(header=header, adjusted=adjusted):
                    chain = PLAIN.strip() + f",{header}\n" + lines(f"{ROW},{form.format(root='QZX')}") + lines(
                        f"{ROW},{form.format(root=adjusted)}", forward=80)
                    self.assertIn(f"10 rows of '{adjusted}'", self.fits(chain, [45], *DATE, *MARKET))
                    self.fits(chain, [45], *DATE, "--spot", "80", "--rate", "0", "--symbol", adjusted, forward=80)

    def test_two_underlyings_need_a_choice(self):
        for header, flags in (("asset", ()), ("root", ()), ("desk", ("--column", "desk=symbol"))):
            chain = PLAIN.strip() + f",{header}\n" + lines(ROW + ",QZX") + lines(ROW + ",QIX", forward=80)
            self.refuses(chain, "'QIX' and 'QZX'", *DATE, *MARKET)
            self.fits(chain, [45], *DATE, *MARKET, *flags, "--symbol", "qzx")

    def test_a_longer_ticker_is_no_evening_series(self):
        chain = PLAIN.strip() + ",symbol\n" + lines(ROW + ",QZX") + lines(ROW + ",QZXP", forward=53)
        for flags in ((), EUROPEAN):
            self.refuses(chain, "'QZX' and 'QZXP'", *DATE, *MARKET, *flags)
        self.fits(chain, [45], *DATE, *MARKET, "--symbol", "QZX")

    def test_a_futures_weekly_root_is_no_adjusted_series(self):
        chain = PLAIN.strip() + ",root\n" + lines(ROW + ",QZ1", 3) + lines(ROW + ",QZ")
        self.fits(chain, [3, 45], *DATE, *MARKET)
        self.fits(chain + lines(ROW + ",QZ1", forward=80), [45], *DATE, *MARKET)

    def test_names_that_hold_the_terms(self):
        for name in (".QZX{d:%y%m%d}{r}{k}", "QZX {d:%m/%d/%Y} {k}.00 {r}", "QZX {d:%b %d %Y} ${k} {r}",
                     "QZX US {d:%m/%d/%y} {r}{k} Equity", "QZX-{d:%d%b%y}-{k}-{r}", "QZX-USD-{d:%y%m%d}-{k}-{r}",
                     "QZX_{d:%m%d%y}{r}{k}"):
            with self.subTest(name):
                self.fits("description,bid,ask\n" + lines(name + ",{q}"), [45], *DATE, *MARKET)
        old = lines("31 Apr {k} (QZX3118D{k}),{q},31 Apr {k} (QZX3118P{k}-E),{put}", rights="C")
        self.fits("QZX (MADE UP),50,0.1\nMar 04 2031\nCalls,Bid,Ask,Puts,Bid,Ask\n" + old, [45], "--rate", "0")

    def test_a_letter_on_the_strike(self):
        self.fits("Strike,Bid,Ask\n" + lines("{k}.00{r},{q}"), [45], *DATE, *MARKET, "--expiry", "2031-04-18")

    def test_sections_by_expiry(self):
        header = "Bid,Ask,Strike,Bid,Ask\n"
        for first, second in (("APR 31  (45)  100", "JUN 31  (108)  100"), ("Expiry: April 18, 2031", "June 20, 2031"),
                              ("2031-04-18\nCalls,,,Puts", "2031-06-20\nCalls,,,Puts")):
            with self.subTest(first):
                chain = "Quotes on 2031-03-04\nLast,Bid,Ask\n50,49.9,50.1\n\n" + "".join(
                    f"{heading}\n{header}" + lines("{q},{k},{put}", days, rights="C")
                    for heading, days in ((first, 45), (second, 108)))
                self.fits(chain, [45, 108], "--rate", "0")
                self.fits(chain, [108], "--rate", "0", "--expiry", "2031-06-20")
                self.refuses(chain, "holds 2031-04-18 and 2031-06-20", "--rate", "0", "--expiry", "2031-06-21")

    def test_sections_whose_headings_say_too_little_are_not_merged(self):
        chain = "".join(f"{month}\npayoff,strike,bid,ask\n" + lines("{r},{k},{q}", days)
                        for month, days in (("April", 45), ("June", 108)))
        self.refuses(chain, "appear again at quite another price", *DATE, *MARKET, "--expiry", "2031-04-18")

    def test_a_number_in_a_titles_brackets_is_no_expiry(self):
        self.refuses("Top (50)\npayoff,strike,bid,ask\n" + lines("{r},{k},{q}"), "the expiry (", *DATE, *MARKET)

    def test_names_settle_the_order_of_dates(self):
        for spelling in ("%d/%m/%Y", "%m/%d/%Y"):
            chain = PLAIN.strip() + ",contract\n" + lines("{r},{k},{d:%s},{q},QZX{d:%%y%%m%%d}{r}{k8}" % spelling, 38)
            self.fits(chain, [38], *DATE, *MARKET)

    def test_sections_of_calls_and_puts(self):
        form = "{k},{d},{q}"
        chain = "Calls\nstrike,expiry,bid,ask\n" + lines(form, rights="C") + "Puts\n" + lines(form, rights="P")
        self.fits(chain, [45], *DATE, *MARKET)
        self.refuses(chain.replace("Puts\n", "Puts\nstrike,expiry,ask,bid\n"), "another column", *DATE, *MARKET)

    def test_a_column_that_cannot_be_read_is_quoted(self):
        self.refuses(PLAIN + lines(ROW, day="Apr W3"), "'expiry' holds 'Apr W3'", *DATE, *MARKET)

    def test_prices_in_coin_on_a_market_that_never_closes(self):
        days = 40 + 13 / 24  # from 19:00 UTC on a Saturday to 08:00 UTC
        form = "QCN-18APR31-{k}-{r},1930762800000,50,55,0,{q}"
        chain = "instrument_name,timestamp,index_price,underlying_price,interest_rate,bid,ask\n"
        for rights in ("CP", "C"):
            self.fits(chain + lines(form, days, forward=55, unit=55, rights=rights), [days], *EUROPEAN, forward=55)
        futures = "instrument_name,underlying_price,bid,ask\n" + "".join(
            lines(f"QCN-{{d:%d%b%y}}-{{k}}-{{r}},{future},{{q}}", days, forward=future, unit=future)
            for days, future in ((45, 50), (108, 52), (300, 56)))
        self.fits(futures, [45, 108, 300], *DATE, *EUROPEAN, forward=None)
        self.fits(PLAIN + lines(ROW, unit=50), [45], *DATE, *EUROPEAN)

    def test_the_message_names_the_scale_that_mends_the_units(self):
        for chain, flag in ((lines("{r},{k}000,{d},{q}"), "strike=0.001"), (lines(ROW, unit=0.01), "price=0.01")):
            self.refuses(PLAIN + chain, "try --scale " + flag, *DATE, *MARKET)
            self.fits(PLAIN + chain, [45], *DATE, *MARKET, "--scale", flag)
        self.refuses(PLAIN + lines(ROW), "holds no numbers", *DATE, *MARKET, "--scale", "payoff=2")

    def test_single_prices_of_calls(self):
        chain = "strike,lastPrice,T\n" + "".join(f"{k},{black('C', k, 45)},{45 / 365}\n" for k in range(40, 65, 5))
        self.refuses(chain, "--set payoff=call", *MARKET)
        self.assertNotIn("inside", self.fits(chain, [45], *MARKET, "--set", "payoff=call"))
        self.refuses(chain, "--set gives 'cal' for payoff", *MARKET, "--set", "payoff=cal")

    def test_a_future_needs_no_rate_and_its_date_may_be_in_the_name(self):
        path = self.folder / "oil_2031-03-04.csv"
        path.write_text("payoff,strike,bid,ask\n" + lines("{r},{k},{q}"))
        self.assertIn("taken as 0", self.fits("", [45], "--spot", "50", "--expiry", "2031-04-18", path=path))
        self.refuses("", "the rate (--rate)", "--spot", "49.7", "--expiry", "2031-04-18", path=path)


class Rates(Case):
    def test_stale_deep_calls_do_not_move_the_rate(self):
        def line(right, strike):
            value = black(right, strike, 365, 50 * math.exp(0.04), 0.04) - (3 if right == "C" and strike < 36 else 0)
            return f"{right},{strike},1,{value - 0.01},{value + 0.01}\n"
        chain = PLAIN + "".join(line(right, strike) for strike in range(26, 72, 2) for right in "CP")
        message = self.fits(chain, [365], *EUROPEAN, forward=50 * math.exp(0.04))
        self.assertIn("the rate is 4%", message)
        self.assertIn("5  stale", message)

    def test_a_curve_from_a_flag_or_a_column(self):
        # 2% for 73 days and 12% after that, so the zero rates are 2% and 10%.
        body = lines(ROW + ",0.02", 73, rate=0.02) + lines(ROW + ",0.1", 365, rate=0.1)
        for title, flags in (("rate", ()), ("x", ("--rate", "0.2:2% 1:12%")), ("x", ("--rate", "2031-05-16:2% 1:.12"))):
            self.fits(PLAIN.strip() + f",{title}\n" + body, [73, 365], *DATE, *EUROPEAN, "--spot", "50", *flags)
        self.refuses(PLAIN + lines(ROW), "increasing", *DATE, "--spot", "50", "--rate", "1:2% 0.5:3%")
        self.refuses(PLAIN + lines(ROW), "write 5%", *DATE, "--spot", "50", "--rate", "1:5")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
