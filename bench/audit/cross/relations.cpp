#include "relations.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "features.hpp"

namespace audit {
namespace {

using MaybeClaim = std::optional<Claim>;

bool is_call_or_put(const Row& row) { return row.payoff == "call" || row.payoff == "put"; }
bool is_european(const Row& row) { return row.exercise == "european"; }
/// Returns whether the model is linear, so that the price of a portfolio is the sum of the prices of its parts.
bool is_linear(const Row& row) { return row.model != "leland" && row.model != "uncertain_volatility"; }
bool has_cash_dividends(const Row& row) {
  return std::any_of(row.dividends.begin(), row.dividends.end(),
                     [](const Dividend& dividend) { return dividend.cash > 0; });
}
/// Returns whether the payoff is never negative. Under Bachelier the spot may be negative, and so may the payout of an
/// asset-or-nothing option.
bool never_costs(const Row& row) { return row.payoff != "forward" && !(row.is("asset") && row.model == "bachelier"); }

Row with_payoff(Row row, std::string payoff, double strike) {
  row.payoff = std::move(payoff);
  row.strike = strike;
  return row;
}

Row without_barrier(Row row) {
  row.lower_barrier = row.upper_barrier = row.window_from = row.window_until = absent;
  row.knocks_in = false;
  row.rebate = row.fixings = 0;
  row.fixing_times.clear();
  return row;
}

Row under_black_scholes(Row row) {
  row.model = "black_scholes";
  row.parameters.clear();
  return row;
}

/// European <= Bermudan <= American, and removing exercise dates cannot raise a Bermudan's value.
MaybeClaim exercise_rights(const Row& row, Random& random) {
  if (row.is("_on_") || row.is("asian") || row.is("forward_start") || (row.is("lookback") && !row.is("floating")))
    return {};
  Row other = row;
  other.exercise_times.clear();
  if (row.exercise == "bermudan") {
    other.exercise = random.one_of({"european", "american", "bermudan"});
    // On a fixing date a Bermudan is exercised after the fixing, whereas an American may be exercised before it.
    if (other.exercise == "bermudan") other.exercise_times = {row.exercise_times.back()};
    return Claim{other.is_american() ? Claim::at_most : Claim::at_least, {{1, other}}};
  }
  other.exercise = "bermudan";
  for (int count = random.whole(1, 12), k = 1; k <= count; ++k)
    other.exercise_times.push_back(row.expiry * k / (count + 1));
  return Claim{row.is_american() ? Claim::at_least : Claim::at_most, {{1, other}}};
}

MaybeClaim in_and_out(const Row& row, Random& /*random*/) {
  if (!row.has_barrier() || !is_european(row) || !is_linear(row) || row.rebate != 0) return {};
  Row other = row;
  other.knocks_in = !row.knocks_in;
  return Claim{Claim::exactly, {{1, without_barrier(row)}, {-1, other}}};
}

/// A barrier that is monitored on dates or in a window is hit less often than one that is monitored continuously, and
/// the option is worth no more than one without a barrier.
MaybeClaim watching(const Row& row, Random& random) {
  if (!row.has_barrier() || row.rebate != 0 || !never_costs(row)) return {};
  const bool is_watched_always = row.fixings == 0 && row.fixing_times.empty() && std::isnan(row.window_from);
  Row other = without_barrier(row);
  if (is_watched_always || random.chance()) return Claim{Claim::at_most, {{1, other}}};
  other.lower_barrier = row.lower_barrier;
  other.upper_barrier = row.upper_barrier;
  other.knocks_in = row.knocks_in;
  return Claim{row.knocks_in ? Claim::at_most : Claim::at_least, {{1, other}}};
}

/// A European payoff is a sum of others under the same barriers, as in put-call parity.
MaybeClaim replication(const Row& row, Random& /*random*/) {
  if (!is_european(row) || !is_linear(row) || row.rebate != 0) return {};
  const double strike = row.strike;
  const auto part = [&](const std::string& payoff, double at) {
    Row other = with_payoff(row, payoff, at);
    if (other.is("digital") != row.is("digital")) other.tolerance *= other.is("digital") ? 0.01 : 100;
    return other;
  };
  const double side = row.side();
  const std::string right = side > 0 ? "call" : "put";
  if (is_call_or_put(row))
    return Claim{Claim::exactly, {{1, part(side > 0 ? "put" : "call", strike)}, {side, part("forward", strike)}}};
  if (row.is("butterfly")) {
    return Claim{
        Claim::exactly,
        {{1, part("call", strike - row.wing)}, {-2, part("call", strike)}, {1, part("call", strike + row.wing)}}};
  }
  if (row.is("asset"))
    return Claim{Claim::exactly, {{side, part(right, strike)}, {strike, part("digital_" + right, strike)}}};
  if (!row.is("digital")) return {};
  return Claim{Claim::exactly, {{1 / strike, part("asset_" + right, strike)}, {-side / strike, part(right, strike)}}};
}

/// A call on an option, less a put on it, is the option less the strike.
MaybeClaim compound_parity(const Row& row, Random& /*random*/) {
  const bool has_own_discount = row.is_on_a_surface() || row.parameters.contains("rate_vol");
  // The escrowed model qualifies, because both contracts escrow the dividends up to the inner option's expiry.
  if (!row.is("_on_") || !is_linear(row) || has_own_discount) return {};
  const double side = row.payoff.starts_with("call") ? 1 : -1;
  const std::string inner_right = row.side() > 0 ? "call" : "put";
  Row inner = with_payoff(row, inner_right, row.inner_strike);
  inner.expiry = row.inner_expiry;
  inner.inner_strike = inner.inner_expiry = absent;
  return Claim{Claim::exactly,
               {{1, with_payoff(row, (side > 0 ? "put_on_" : "call_on_") + inner_right, row.strike)}, {side, inner}},
               -side * row.strike * std::exp(-row.rate.integral(row.expiry))};
}

/// Under Black-Scholes a call is a put with the spot and strike exchanged, and the rate and yield too.
MaybeClaim symmetry(const Row& row, Random& /*random*/) {
  if (!is_call_or_put(row) || row.model != "black_scholes" || row.has_barrier() || !row.dividends.empty()) return {};
  Row other = with_payoff(row, row.side() > 0 ? "put" : "call", row.spot);
  other.spot = row.strike;
  std::swap(other.rate, other.yield);
  return Claim{Claim::exactly, {{1, other}}};
}

MaybeClaim convexity(const Row& row, Random& random) {
  if (!is_call_or_put(row) || !is_linear(row)) return {};
  const double gap = row.strike * random.log_uniform(1e-3, 0.1);
  return Claim{
      Claim::at_most,
      {{0.5, with_payoff(row, row.payoff, row.strike - gap)}, {0.5, with_payoff(row, row.payoff, row.strike + gap)}}};
}

MaybeClaim scaling(const Row& row, Random& random) {
  if (row.is_on_a_surface()) return {};
  const double factor = random.log_uniform(0.01, 100);
  return Claim{Claim::exactly, {{row.is("digital") ? 1 : 1 / factor, scaled(row, factor)}}};
}

/// The price is the same under another model whose parameters make it equal to the row's model.
MaybeClaim equal_models(const Row& row, Random& random) {
  if (row.model == "black" || (row.model == "escrowed" && !has_cash_dividends(row)))
    return Claim{Claim::exactly, {{1, under_black_scholes(row)}}};
  if (row.model == "leland" && is_call_or_put(row) && !row.has_barrier() && !has_cash_dividends(row)) {
    Row other = under_black_scholes(row);
    const double surcharge = std::sqrt(2 / std::numbers::pi / row["interval"]) * row["cost"];
    for (Curve::Step& step : other.vol.steps) step.value = std::sqrt(step.value * (step.value + surcharge));
    return Claim{Claim::exactly, {{1, other}}};
  }
  const bool is_on_the_spot = row.assets.empty() && !row.is("asian") && !row.is("lookback");
  if (row.model != "black_scholes" || !is_on_the_spot) return {};
  Row other = row;
  if (random.chance() && !has_cash_dividends(row)) {
    other.model = "escrowed";
  } else {
    other.model = "cev";
    other.parameters = {{"beta", 1}};
  }
  return Claim{Claim::exactly, {{1, other}}};
}

/// The holder's worst-case value is at most the value at any constant volatility in the range. A put on an option is
/// excluded, because it gains when the inner option takes its worst-case value.
MaybeClaim worst_case(const Row& row, Random& random) {
  if (row.model != "uncertain_volatility" || row.payoff.starts_with("put_on_")) return {};
  Row other = under_black_scholes(row);
  other.vol = random.one_of({row["vol_min"], row["vol_max"]});
  return Claim{Claim::at_most, {{1, other}}};
}

/// A geometric mean is below the arithmetic one. A lookback pays no less than the plain option, if expiry is a fixing.
MaybeClaim paths(const Row& row, Random& /*random*/) {
  if (row.payoff.starts_with("asian") && !has_cash_dividends(row)) {
    return Claim{row.side() > 0 ? Claim::at_least : Claim::at_most,
                 {{1, with_payoff(row, "geometric_" + row.payoff, row.strike)}}};
  }
  if (!row.payoff.starts_with("lookback") || !row.fixing_times.empty()) return {};
  Row plain = with_payoff(without_barrier(row), row.side() > 0 ? "call" : "put", row.strike);
  plain.extreme = absent;
  return Claim{Claim::at_least, {{1, plain}}};
}

MaybeClaim order_of_assets(const Row& row, Random& /*random*/) {
  if (row.assets.empty()) return {};
  Row other = row;
  std::reverse(other.assets.begin(), other.assets.end());
  other.correlations.clear();
  for (std::size_t a = row.assets.size(); a-- > 0;) {
    for (std::size_t b = a; b-- > 0;) other.correlations.push_back(row.correlation(a, b));
  }
  return Claim{Claim::exactly, {{1, other}}};
}

}  // namespace

std::span<const Relation> relations() {
  static constexpr auto all = std::to_array<Relation>({{"European ≤ Bermudan ≤ American", exercise_rights},
                                                       {"In + out = plain", in_and_out},
                                                       {"A barrier watched more, or less", watching},
                                                       {"Put-call parity, and other sums of payoffs", replication},
                                                       {"Parity of compound options", compound_parity},
                                                       {"Put-call symmetry", symmetry},
                                                       {"Convexity in the strike", convexity},
                                                       {"All amounts scaled together", scaling},
                                                       {"Two models that coincide", equal_models},
                                                       {"An uncertain volatility's worst case", worst_case},
                                                       {"Asians and lookbacks beside simpler options", paths},
                                                       {"Assets in another order", order_of_assets}});
  return all;
}

}  // namespace audit
