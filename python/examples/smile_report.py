"""From a chain in a frame to a smile, a picture and a risk table: smile_report.py [PICTURE.png]"""
import pathlib
import sys

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import freebound as fb

# The sample's quotes are made up. It has a call and a put on each line, and a chain has one option a row.
wide = pd.read_csv(pathlib.Path(__file__).parents[2] / "examples/sample_chain.csv", skiprows=1, na_values="-")
quotes = pd.concat([wide.rename(columns={f"{right} Bid": "bid", f"{right} Ask": "ask"}).assign(type=right)
                    for right in ("Call", "Put")], ignore_index=True)

stock = fb.Underlying(100, rate=0.04, dividends=[fb.Dividend(69 / 365, 0.5), fb.Dividend(160 / 365, 0.5)])
chain = fb.OptionChain.from_frame(quotes, stock, "american", date="2025-03-03")
fit = fb.fit_surface(chain)
quotes = quotes.join(fit.to_frame())
inside = quotes["value"].between(quotes["bid"].fillna(0), quotes["ask"])
print(f"{inside.mean():.0%} of the quotes are priced inside bid and ask")

figure = Figure()
axes = figure.subplots(subplot_kw={"xlabel": "strike", "ylabel": "implied volatility"})
for smile, (expiry, fitted) in zip(fit.smiles, quotes[quotes["use"] == "fitted"].groupby("Expiry"), strict=True):
    strikes = np.linspace(fitted["Strike"].min(), fitted["Strike"].max())
    line, = axes.plot(strikes, fb.black_vol(smile, strikes), label=str(expiry))
    axes.plot(fitted["Strike"], fitted["implied_vol"], ".", color=line.get_color())
axes.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "smiles.png")

barriers = pd.Series([80, 85, 90, 95], index=pd.Index([80, 85, 90, 95], name="barrier"))
knock_outs = fb.Barrier(fb.Option(fb.Call(100), fb.European(0.4)), lower=barriers)
risk = fb.smile_risk(knock_outs, fit.surface, "strike", fb.Buckets(strikes=[80, 90, 100, 110]), tolerance=1e-3)
table = risk.to_frame()[["value", "delta", "gamma", "theta"]]
table[[f"vega at {strike}" for strike in risk.buckets.strikes]] = risk.vegas[:, 0]
print(table.round(3).to_string())
