#pragma once

// A plain simulation, which judges the families that no other independent method can. It is far less accurate than the
// library, so it finds a wrong equation or a misread term, and a finer grid finds the rest.

#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "../judges.hpp"

namespace audit::simulation {

inline constexpr std::size_t most_stocks = 5;

/// Where one path stands.
struct Point {
  std::array<double, most_stocks> spots{};
  double variance = 1;             ///< a factor on the square of each stock's own volatility
  double rate_gap = 0;             ///< the random part of a Hull-White rate
  double discount = 1;             ///< It is 0 once the contract has ended.
  double lowest = 0, highest = 0;  ///< the first spot's extremes during the last step
  double memory = 0;               ///< the contract's path variable
};

struct Stock {
  double spot;
  Curve yield;
  std::vector<Dividend> dividends;
  std::function<double(double spot, double time)> vol;
};

/// A model. The optional parts are meant for a single stock.
struct Market {
  /// Heston's variance, or if `kappa` is absent, SABR's, whose square root is lognormal with the volatility `xi`.
  struct Variance {
    double start, kappa, theta, xi, rho;
  };
  struct ShortRate {
    double reversion, vol, rho;
  };

  std::vector<Stock> stocks;
  Curve rate;
  std::vector<double> correlations{};  ///< the upper triangle, by rows
  std::optional<Variance> variance{};
  std::optional<ShortRate> short_rate{};
  std::function<double(double)> jump_density{};  ///< Levy's, of the jumps in ln S
};

/// The few numbers of a point on which a contract's value mostly depends, with the most telling first.
using Features = std::array<double, 3>;

/// What the two sides may do on a date. The holder's right comes first.
struct Rights {
  double holder = -HUGE_VAL, issuer = HUGE_VAL;  ///< what the holder gets if either ends the contract
};

/// A contract, as seen on the dates of a simulation.
struct Claim {
  std::vector<double>
      times;  ///< They rise from 0 to the expiry, and include every date of the contract and the market.
  /// Updates a point that has just reached a date, and returns what is paid there, in the money of that date.
  std::function<double(Point&, std::size_t date)> arrive;
  std::function<Features(const Point&, std::size_t date)> features;
  std::function<Rights(const Point&, std::size_t date)> rights{};
  double memory = 0;  ///< today
  bool reads_extremes = false;
  /// How much more each side would gain if it could act between the dates too.
  double holder_allowance = 0, issuer_allowance = 0;
};

/// Returns the dates, with others between them so that there are about `steps` steps in all or more.
std::vector<double> times_through(std::vector<double> dates, int steps);

/// Returns a claim that pays pay(point, k) on the k-th of some dates, and whose only feature is the first spot. It is
/// simulated on the further dates too, and ends on the last of all.
Claim claim_on(const std::vector<double>& dates, std::vector<double> further_dates,
               const std::function<double(Point&, std::size_t)>& pay, int steps = 64);

/// Returns the middle and the half-width of an interval that should hold the claim's value.
Reference bounds_of(const Claim& claim, const Market& market);

Market market_of(const Row& row);
Claim claim_of(const Row& row, const std::vector<double>& further_dates = {});

/// Returns a finer reference if the simulation agrees with it. Otherwise it returns the simulation's, so that the row
/// is counted as missed.
Reference vouched(const Reference& finer, const Reference& simulated);

}  // namespace audit::simulation
