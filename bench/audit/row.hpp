#pragma once

// A row is one test case of the audit: a contract and a model, with fields named after the columns of price_book's CSV
// files. Nothing here comes from the library, so a reference solver cannot share a mistake with it.

#include <cstddef>
#include <limits>
#include <map>
#include <string>
#include <vector>

namespace audit {

inline constexpr double absent = std::numeric_limits<double>::quiet_NaN();

/// A piecewise constant function of time. Each value holds until its step's time, and the last one holds for ever.
struct Curve {
  struct Step {
    double until, value;
  };
  std::vector<Step> steps;

  Curve(double flat) : steps{{1, flat}} {}
  [[nodiscard]] double at(double time) const;
  /// Returns the integral of the curve raised to `power`, from today to `time`.
  [[nodiscard]] double integral(double time, double power = 1) const;
  void raise(double by);
};

struct Dividend {
  double time, cash = 0, share = 0;
};

/// One of several assets.
struct Asset {
  double spot, yield, vol, weight;
};

struct Row {
  std::string payoff{}, exercise = "european", model = "black_scholes";
  double spot = 100, strike = 100, expiry = 1;
  double wing = 0;  ///< a butterfly's outer strikes are this far from `strike`
  Curve rate = 0, yield = 0, vol = 0;
  std::vector<Dividend> dividends{};
  std::vector<double> exercise_times{};
  double lower_barrier = absent, upper_barrier = absent, rebate = 0;
  bool knocks_in = false;
  int fixings = 0;
  std::vector<double> fixing_times{};
  double window_from = absent, window_until = absent;
  double extreme = absent, past_weight = 0, past_mean = absent, inner_strike = absent, inner_expiry = absent;
  std::vector<Asset> assets{};
  std::vector<double> correlations{};
  std::map<std::string, double> parameters{};
  double tolerance = absent;
  double quote = absent;  ///< if given, the row asks for this price's implied volatility, and omits its own

  [[nodiscard]] double operator[](const std::string& parameter) const { return parameters.at(parameter); }
  [[nodiscard]] bool is(const std::string& word) const { return payoff.find(word) != std::string::npos; }
  [[nodiscard]] bool is_american() const { return exercise == "american"; }
  /// Returns 1 for a call and -1 for a put. For a compound option this describes the inner option.
  [[nodiscard]] double side() const { return payoff.ends_with("put") ? -1 : 1; }
  [[nodiscard]] bool is_beyond_barrier(double at) const { return at <= lower_barrier || at >= upper_barrier; }
  [[nodiscard]] bool has_barrier() const { return lower_barrier >= 0 || upper_barrier >= 0; }
  [[nodiscard]] bool is_watched_at(double time) const { return !(time < window_from || time > window_until); }
  [[nodiscard]] bool is_on_a_future() const { return model == "black" || model == "bachelier" || model == "sabr"; }
  [[nodiscard]] bool is_on_a_surface() const { return model == "surface" || model == "slv"; }
  /// Returns whether the model reads `vol`, and no quote takes its place.
  [[nodiscard]] bool has_vol() const;
  /// Returns a positive scale for the spot. This is the spot itself, except under Bachelier, where that may cross zero.
  [[nodiscard]] double size() const;
  /// Returns this row with flat curves and no dividends. The distribution at expiry is the same, unless a dividend was
  /// in cash.
  [[nodiscard]] Row averaged() const;

  [[nodiscard]] double correlation(std::size_t a, std::size_t b) const;

  /// Returns the final payout of a contract on one spot.
  [[nodiscard]] double payout(double at) const;
  /// Returns the spots at which the payout has a kink or a jump, and the barriers.
  [[nodiscard]] std::vector<double> breaks() const;
  /// Returns the volatility at a spot and time, under Black-Scholes, CEV, or the audit's own `skew` and `steep`
  /// surfaces.
  [[nodiscard]] double local_vol(double at, double time) const;
  /// Returns the standard deviation of ln S up to a time, using the local volatility at today's spot.
  [[nodiscard]] double deviation(double time) const;
};

/// Everything that happens at one time. The parts apply in the order of the fields.
struct Event {
  double time = 0;
  double cash = 0, share = 0;
  bool fixing = false, exercise = false, compound = false;

  [[nodiscard]] double after_dividend(double spot) const;
};

/// Returns the events from today to the last expiry, both included. The curves are constant between two events.
std::vector<Event> events_of(const Row& row);

std::string book_header();
/// Returns the row as a line of a CSV book, without a line ending.
std::string book_line(const Row& row);

}  // namespace audit
