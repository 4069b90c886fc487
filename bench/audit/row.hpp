#pragma once

// One option of the audit, in the words of a book. Nothing here comes from the library, so that a judge can share no
// mistake with it.

#include <limits>
#include <map>
#include <string>
#include <vector>

namespace audit {

inline constexpr double absent = std::numeric_limits<double>::quiet_NaN();

/// Each value holds until its time, and the last one beyond.
struct Curve {
  struct Step {
    double until, value;
  };
  std::vector<Step> steps;

  Curve(double flat) : steps{{1, flat}} {}
  [[nodiscard]] double at(double time) const;
  /// Of its power, from today.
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
  double quote = absent;  ///< if given, the row asks for the volatility, and its own is left out

  [[nodiscard]] double operator[](const std::string& parameter) const { return parameters.at(parameter); }
  [[nodiscard]] bool is(const std::string& word) const { return payoff.find(word) != std::string::npos; }
  [[nodiscard]] bool is_american() const { return exercise == "american"; }
  /// 1 for a call, -1 for a put; for a compound option, the inner one's.
  [[nodiscard]] double side() const { return payoff.ends_with("put") ? -1 : 1; }
  [[nodiscard]] bool is_beyond_barrier(double at) const { return at <= lower_barrier || at >= upper_barrier; }
  [[nodiscard]] bool has_barrier() const { return lower_barrier >= 0 || upper_barrier >= 0; }
  [[nodiscard]] bool is_watched_at(double time) const { return !(time < window_from || time > window_until); }
  [[nodiscard]] bool is_on_a_future() const { return model == "black" || model == "bachelier" || model == "sabr"; }
  /// Whether the model reads `vol`, and no quote stands for it.
  [[nodiscard]] bool has_vol() const;
  /// The size of the spot, which under Bachelier may pass zero.
  [[nodiscard]] double size() const;
  /// The same with flat curves and no dividends, and the same law at expiry unless one of those was in cash.
  [[nodiscard]] Row averaged() const;

  /// What a contract on one spot pays at the end.
  [[nodiscard]] double payout(double at) const;
  /// Where the payout has a kink or a jump, and the barriers.
  [[nodiscard]] std::vector<double> breaks() const;
  /// The volatility at a spot and time, under Black-Scholes, CEV, or the audit's own `skew` and `steep` surfaces.
  [[nodiscard]] double local_vol(double at, double time) const;
  /// The deviation of ln S up to a time, at today's spot.
  [[nodiscard]] double deviation(double time) const;
};

/// What happens at one time, in this order.
struct Event {
  double time = 0;
  double cash = 0, share = 0;
  bool fixing = false, exercise = false, compound = false;

  [[nodiscard]] double after_dividend(double spot) const;
};

/// From today to the last expiry, both included; the curves are flat between them.
std::vector<Event> events_of(const Row& row);

std::string book_header();
/// The row as a line of a book, without its end.
std::string book_line(const Row& row);

}  // namespace audit
