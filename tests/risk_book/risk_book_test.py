"""Tests risk_book as its users run it: risk_book_test.py RISK_BOOK [EMULATOR...]"""
import csv
import math
import pathlib
import shutil
import subprocess
import sys
import tempfile
import unittest

RISK_BOOK, *EMULATOR = sys.argv[1:]
SAMPLES = pathlib.Path(__file__).resolve().parents[2] / "examples" / "sample_risk"
HEADER = "payoff,exercise,strike,expiry,quantity\n"
ONE_CELL = ("--spots", "0%", "--vols", "0%")


def flat_surface(date="2025-03-04", spot=100, rate=0.05, vol=0.2, more=""):
    return (f"freebound_surface 1\ndate {date}\nspot {spot}\nrate {rate}\nyield 0\n{more}"
            f"slice 2 0.2 -1 1 {vol} {vol}\nend\n")


def black_scholes_call(spot=100, expiry=1.0, rate=0.05, vol=0.2):
    deviation = vol * math.sqrt(expiry)
    d1 = (math.log(spot / 100) + rate * expiry) / deviation + deviation / 2
    return (spot * math.erfc(-d1 / 2**0.5) - 100 * math.exp(-rate * expiry) * math.erfc((deviation - d1) / 2**0.5)) / 2


class RiskBook(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)
        self.surface = self.file("flat.surface", flat_surface())

    def file(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return str(self.folder / name)

    def report(self, positions, *flags, status=0):
        surface = () if "--surface" in flags else ("--surface", self.surface)
        done = subprocess.run([*EMULATOR, RISK_BOOK, "-", *surface, "-o", self.folder / "out", *flags],
                              input=positions, capture_output=True, encoding="utf-8", cwd=self.folder)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout + done.stderr

    def table(self, name):
        with open(self.folder / "out" / f"{name}.csv", encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def near(self, text, expected, allowed):
        self.assertAlmostEqual(float(text), expected, delta=allowed)

    def test_a_flat_surface_gives_black_and_scholes(self):
        self.report("payoff,strike,expiry,qty,multiplier\ncall,100,2026-03-04,-2,50\nstock,,,30,\n",
                    "--spots", "-10% 0%", "--vols", "0% 3%", "--tolerance", "1e-4")
        totals = self.table("totals")[0]
        value = black_scholes_call()
        up, down = black_scholes_call(100.1), black_scholes_call(99.9)
        self.near(totals["value"], 3000 - 100 * value, 0.01)
        self.near(totals["delta"], 30 - 100 * (up - down) / 0.2, 0.01)
        self.near(totals["gamma_per_percent"], -100 * (up + down - 2 * value) / 0.01, 0.005)
        self.near(totals["theta_per_day"], -100 * (black_scholes_call(expiry=364 / 365) - value), 0.005)
        vega = -100 * (black_scholes_call(vol=0.205) - black_scholes_call(vol=0.195))
        self.near(totals["vega_per_point"], vega, 0.02)
        own = [row for row in self.table("buckets") if (row["expiry"], row["strike"]) == ("1", "100")]
        self.near(own[0]["vega_per_point"], vega, 0.05)
        self.assertEqual(len(self.table("ladder")), 4)
        for cell in self.table("ladder"):
            spot = 100 * (1 + float(cell["spot_move"]))
            moved = black_scholes_call(spot, vol=0.2 + float(cell["vol_shift"]))
            self.near(cell["profit"], 30 * (spot - 100) - 100 * (moved - value), 0.1)

    def test_scenarios_and_their_quantiles(self):
        scenarios = self.file("moves.csv", "Scenario;Spot;Vol;Rate;Days\nfall;-5%;0,02;1%;73\nrise;4%;;;\n=flat;0%;;;\n"
                                           "typo;-5;;;\nfactor;0,95;;;\ntotal;;;;\n")
        text = self.report(HEADER + "call,,100,1,10\n", "--scenarios", scenarios, *ONE_CELL, status=1)
        rows = {row["scenario"]: row for row in self.table("scenario_profits")}
        fall = 10 * (black_scholes_call(95, 0.8, 0.06, 0.22) - black_scholes_call())
        self.near(rows["fall"]["all"], fall, 0.05)
        self.assertEqual(rows["'=flat"]["all"], "0")
        for name in ("typo", "factor", "total"):
            self.assertEqual(rows[name]["all"], "")
            self.assertIn(f"scenario '{name}'", text)
        quantiles = {row["quantile"]: row["all"] for row in self.table("quantiles")}
        self.near(quantiles["5%"], 0.9 * fall, 0.05)
        self.assertEqual(quantiles["50%"], "0")
        unknown = self.file("moves.csv", "spot,skew\n1%,1%\n")
        self.assertIn("'skew'", self.report(HEADER + "stock,,,,1\n", "--scenarios", unknown, status=2))

    def test_the_days_profit_is_explained_by_its_causes(self):
        earlier = self.file("earlier.surface", flat_surface("2025-02-28", 98, 0.045, 0.22))
        self.report(HEADER + "call,,100,1,100\n", "--yesterday", earlier, "--tolerance", "1e-4", *ONE_CELL)
        steps = [black_scholes_call(98, 1 + 4 / 365, 0.045, 0.22), black_scholes_call(98, 1, 0.045, 0.22),
                 black_scholes_call(100, 1, 0.045, 0.22), black_scholes_call(vol=0.22), black_scholes_call()]
        row = self.table("explained")[0]
        for k, cause in enumerate(("time", "spot", "rates_and_dividends", "volatility")):
            self.near(row[cause], 100 * (steps[k + 1] - steps[k]), 0.05)
        self.near(row["profit"], 100 * (steps[-1] - steps[0]), 0.02)

    def test_a_share_is_paid_the_dividend_that_it_passes(self):
        earlier = self.file("earlier.surface", flat_surface("2025-03-03", 101, more=f"dividend {1 / 365} 1 0\n"))
        self.report(HEADER + "stock,,,,100\n", "--yesterday", earlier, *ONE_CELL)
        row = self.table("explained")[0]
        self.assertEqual((row["time"], row["spot"], row["profit"]), ("100", "-100", "0"))

    def test_a_scenario_that_passes_an_ex_date_drops_the_spot(self):
        text = flat_surface(rate=0, more="dividend 0.01 2 0\n").replace("yield 0", "yield 0.005 0 1 0.0365")
        scenarios = self.file("moves.csv", "scenario,dividends,days\npaid,,10\ncut,-100%,10\n")
        self.report(HEADER + "stock,,,,100\nforward,,90,0.5,-100\n", "--surface", self.file("paying.surface", text),
                    "--scenarios", scenarios, "--tolerance", "1e-5", *ONE_CELL)
        profits = {row["scenario"]: row["all"] for row in self.table("scenario_profits")}
        # The forward hedges the share, except against a change in the dividend.
        self.near(profits["paid"], 0, 0.5)
        self.near(profits["cut"], -200 * math.exp(-0.0365 * 0.49), 0.5)

    def test_a_barrier_that_is_hit_stays_hit(self):
        header = "payoff,strike,expiry,upper_barrier,knock,quantity\n"
        self.report(header + "call,80,0.1,99,out,1000\ncall,100,1,99,in,1\n", "--spots", "-10%", "--vols", "0")
        self.near(self.table("ladder")[0]["profit"], black_scholes_call(90) - black_scholes_call(), 0.01)
        earlier = self.file("earlier.surface", flat_surface("2025-03-03", 102))
        self.report(header + "call,80,0.1,101,out,1000\n", "--yesterday", earlier, *ONE_CELL)
        self.assertEqual((self.table("totals")[0]["value"], self.table("explained")[0]["profit"]), ("0", "0"))

    def test_an_option_that_expires_at_the_money_keeps_its_place_in_the_ladder(self):
        self.assertIn("expires now", self.report(HEADER + "put,,100,0,-1000\n", "--spots", "-5%", "--vols", "0%"))
        self.near(self.table("ladder")[0]["profit"], -5000, 1e-6)

    def test_a_brokers_columns_are_read_or_named(self):
        text = self.report("Symbol;payoff;strike;expiry;Qty;Multipler\nA;stock;;;-1.500;\nA;stock;;;7;\n",
                           "--set", "multiplier=100", *ONE_CELL, status=1)
        self.assertIn("no number depends on 'Multipler'", text)
        self.assertIn("no thousands mark", text)
        self.assertEqual(self.table("totals")[0]["delta"], "7")

    def test_the_options_to_exercise(self):
        paying = self.file("paying.surface", flat_surface(more=f"dividend {20 / 365} 2 0\n"))
        self.report(HEADER + "call,american,80,0.1,5\ncall,american,99,0.5,5\nput,american,150,0.03,-1\n"
                    "call,european,80,0.1,5\ncall,american,80,0.03,5\n", "--surface", paying, *ONE_CELL)
        rows = self.table("exercise")
        self.assertEqual([(row["line"], row["when"], row["action"]) for row in rows],
                         [("2", "before 2025-03-24", "exercise"), ("4", "today", "expect assignment")])
        self.assertEqual(self.table("position_risk")[2]["theta_per_day"], "0")
        # So deep in the money, a call that is held is worth a forward.
        self.near(rows[0]["worth_if_held"], 98 - 80 * math.exp(-0.05 * (0.1 - 20 / 365)), 0.01)

    def test_a_row_that_fails_is_named_and_left_out(self):
        rows = ["A,call,100,1,2", "A,call,-5,1,1", "B,call,100,1,1", "A,asian_call,100,1,1", "A,call,100,1,many",
                "A,call,100,1,", "A,stock,100,,1", "=1+1,call,100,1,1,extra"]
        text = self.report("underlying,payoff,strike,expiry,quantity\n" + "\n".join(rows), *ONE_CELL, status=1)
        self.assertTrue(text.startswith("LEFT OUT"))
        self.assertIn("7 of 8 positions are left out", text)
        found = self.table("position_risk")
        fields = ("ok", "strike", "underlying", "payoff", "quantity", "quantity", "strike", "cells")
        for row, field in zip(found, fields, strict=True):
            self.assertIn(field, row["status"])
            self.assertEqual(row["value"] != "", field == "ok")
        self.assertEqual((found[-1]["underlying"], found[-1]["quantity"]), ("'=1+1", "1,extra"))
        totals = self.table("totals")[-1]
        self.assertEqual((totals["positions"], totals["left_out"]), ("1", "7"))
        self.near(totals["value"], 2 * black_scholes_call(), 0.01)

    def test_flags_and_files_that_are_unusable(self):
        stock = HEADER + "stock,,,,1\n"
        other_day = self.file("other.surface", flat_surface("2025-03-05"))
        two = ("--surface", f"A={self.surface}", "--surface", f"B={self.surface}")
        for positions, flags, words in [
                ("payoff,strike,expiry\ncall,100,1\n", (), "no column 'quantity'"),
                ("payoff,strike,expiry,quantity,side\ncall,100,1,1,sell\n", (), "negative quantity"),
                (stock, two, "no column 'underlying'"),
                (stock, (*two[:3], f"B={other_day}"), "but the first is of 2025-03-04"),
                (stock, ("--yesterday", other_day), "later than its --surface"),
                (stock, ("--strikes", "90 100"), "90% 100% 110%"),
                (stock, ("--sticky", "delta"), "strike or moneyness"),
                (HEADER + "stock,,,,1\n" * 100001, (), "limit of 100000 positions")]:
            self.assertIn(words, self.report(positions, *flags, status=2))
        self.report(stock, *ONE_CELL)
        kept = self.table("totals")
        self.assertIn("same file", self.report(stock, "--scenarios", self.folder / "out" / "totals.csv", status=2))
        self.assertEqual(self.table("totals"), kept)

    def test_columns_under_other_names_and_those_that_are_not_read(self):
        text = self.report("payoff,strike,expiry,vol,Held\ncall,100,1,90%,3\n", "--column", "Held=quantity",
                           "--set", "multiplier=10", *ONE_CELL)
        self.assertIn("nothing is read from 'vol'", text)
        self.near(self.table("totals")[0]["value"], 30 * black_scholes_call(), 0.15)

    def test_the_samples_ladder_agrees_with_their_greeks_under_either_rule(self):
        surfaces = ("--surface", f"ACME={SAMPLES}/acme.surface", "--surface", f"BOLT={SAMPLES}/bolt.surface")
        deltas = []
        for rule in ("strike", "moneyness"):
            self.report((SAMPLES / "positions.csv").read_text(encoding="utf-8"), *surfaces, "--sticky", rule,
                        "--spots", "-1% 1%", "--vols", "0%", "--scenarios", SAMPLES / "scenarios.csv")
            down, up = (float(cell["profit"]) for cell in self.table("ladder")[:2])
            deltas.append(float(self.table("totals")[0]["delta"]))
            self.near(deltas[-1], (up - down) / 2, 20)
        self.assertGreater(abs(deltas[0] - deltas[1]), 100)

    @unittest.skipUnless(shutil.which("gnuplot"), "gnuplot is not installed")
    def test_a_name_stays_text_in_the_picture(self):
        name = "A'`touch hit`';system(\"touch hit\")"
        self.report(HEADER + "call,,100,1,1\n", "--surface", f"{name}={self.surface}", "--plot", "risk.svg", *ONE_CELL)
        self.assertIn("102.5%", (self.folder / "risk.svg").read_text(encoding="utf-8"))
        self.assertFalse((self.folder / "hit").exists())


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
