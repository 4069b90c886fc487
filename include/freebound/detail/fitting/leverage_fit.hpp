#pragma once

// Defines `calibrate_leverage`. The conditional volatility is found on finer and finer meshes, and each pair of them is
// extrapolated into a table. The change from one table to the next, as it shows in Black volatilities, gives the error.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/calls/leverage.hpp"
#include "freebound/detail/fitting/leverage_march.hpp"
#include "freebound/detail/fitting/smile.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {
namespace detail::fitting {

/// Returns the logarithms of the fine level's conditional vols at its time n, extrapolated with the coarse level's.
/// That has every second time and node.
inline Array<double> extrapolated_logs(const LeverageMarch& fine, const LeverageMarch& coarse, std::size_t n) {
  constexpr double largest_change = 0.3;  // A larger one comes from a tail that neither mesh resolves.
  const auto change_at = [&](std::size_t time, std::size_t node) {
    return std::clamp(fine.found[2 * time].log_vols[2 * node] - coarse.found[time].log_vols[node], -largest_change,
                      largest_change);
  };
  Array<double> logs = fine.found[n].log_vols;
  for (std::size_t i = 0; i < logs.size(); ++i) {
    const double sum = change_at(n / 2, i / 2) + change_at(n / 2, (i + 1) / 2) + change_at((n + 1) / 2, i / 2) +
                       change_at((n + 1) / 2, (i + 1) / 2);
    logs[i] += sum / 4 / 3;
  }
  return logs;
}

/// Returns the spline that passes through the values at its knots, to fourth order.
inline VolSlice slice_through(double time, Span<const double> xs, Span<const double> logs, const Interval& range,
                              std::size_t count) {
  constexpr double widths_in_range = 16;
  VolSlice slice{time, (range.high - range.low) / widths_in_range, range.low, range.high, std::vector<double>(count)};
  const Knots knots = knots_of(slice);
  Array<double> at_knots(count);
  for (std::size_t k = 0; k < count; ++k) at_knots[k] = interpolate_near(xs, logs, knots.place(k), 4).value;
  for (std::size_t k = 0; k < count; ++k) {
    const double bend = k > 0 && k + 1 < count ? at_knots[k - 1] - 2 * at_knots[k] + at_knots[k + 1] : 0;
    slice.vols[k] = std::clamp(std::exp(at_knots[k] - bend / 6), least_slice_vol, max_vol);
  }
  return slice;
}

inline std::vector<VolSlice> table_of(const LeverageMarch& fine, const LeverageMarch& coarse) {
  const std::size_t knots =
      std::min(static_cast<std::size_t>(3 * std::sqrt(static_cast<double>(fine.xs.size()))), max_knots);
  std::vector<VolSlice> table;
  for (std::size_t n = 1; n < fine.times.size(); ++n) {
    if (fine.times[n] < least_slice_time) continue;
    const LeverageMarch::Found& found = fine.found[n];
    const Interval range{fine.xs[found.first - 1], fine.xs[found.last + 1]};
    table.push_back(slice_through(fine.times[n], fine.xs, extrapolated_logs(fine, coarse, n), range, knots));
  }
  return table;
}

/// Returns the largest change in a Black volatility if the local variance is multiplied by the ratio of two tables of
/// E[v | X]. Both sets of calls come from implicit steps of Dupire's equation, on the mesh of a march.
inline double largest_change(const LocalSurface& surface, const LeverageMarch& march, const ConditionalVol& one,
                             const ConditionalVol& other) {
  constexpr double first_expiry = 1.0 / 12, tail = 0.01;
  const Array<double>& strikes = march.pure_spots();
  const std::size_t size = strikes.size();
  std::array<Array<double>, 2> calls{strikes, strikes};
  for (Array<double>& some : calls) {
    for (double& call : some) call = std::max(1 - call, 0.0);
  }
  std::array<Array<double>, 2> logs{strikes, strikes};
  Array<Eliminated<double>> work(size);
  double largest = 0;
  for (std::size_t n = 1; n < march.times.size(); ++n) {
    const double time = march.times[n];
    const double step = time - march.times[n - 1];
    const LocalSurface::Slice& slice = surface.slice_after(time - step / 2);
    one.fill_logs(march.xs, time - step / 2, logs[0]);
    other.fill_logs(march.xs, time - step / 2, logs[1]);
    for (std::size_t i = 0; i < size; ++i) {
      const double local = slice.log_vol_at(march.xs[i]);
      logs[1][i] += local - std::exchange(logs[0][i], local);
    }
    for (std::size_t k = 0; k < calls.size(); ++k) {
      const auto row_at = [&](std::size_t i) -> Row<double> {
        const Stencil<double> row = -step * march.differences().row(i, {.variance = std::exp(2 * logs.at(k)[i])});
        return {row.lower, 1 + row.centre, row.upper, calls.at(k)[i]};
      };
      solve_tridiagonal(Span<Eliminated<double>>(work), row_at,
                        [&](std::size_t i, double call) { return calls.at(k)[i] = call; });
    }
    constexpr std::size_t times_between_looks = 8, looks_across = 64;
    const bool is_last = n + 1 == march.times.size();
    if (!is_last && (time < first_expiry || (n % times_between_looks != 0 && march.times[n - 1] >= first_expiry)))
      continue;
    for (std::size_t i = 1; i + 1 < size; i += size / looks_across) {
      const double chance_above = (calls[0][i - 1] - calls[0][i + 1]) / (strikes[i + 1] - strikes[i - 1]);
      if (chance_above < tail || chance_above > 1 - tail) continue;
      const auto deviation = [&](std::size_t k) {
        return deviation_of(1, strikes[i], calls.at(k)[i] - std::max(1 - strikes[i], 0.0));
      };
      largest = std::max(largest, std::abs(deviation(0) - deviation(1)) / std::sqrt(time));
    }
  }
  return largest;
}

}  // namespace detail::fitting

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION StochasticLocalVol calibrate_leverage(const VolSurface& surface, const Heston& heston,
                                                           const LeverageSettings& settings) {
  using namespace detail;
  using namespace detail::fitting;
  constexpr std::size_t last_level = 3;  // It takes a second or two, and the next would take a quarter of a minute.
  const LocalSurface local(surface);
  Heston process = heston;
  process.spot = 1;
  process.rate = process.yield = 0;
  const StochasticVariance given = canonical(Checked{}, process).law;
  Leverage leverage{heston.v0, given.reversion, given.reversion > 0 ? given.kappa_theta / given.reversion : 0,
                    heston.xi, heston.rho};
  const StochasticVariance variance = variance_of(leverage);
  check_positive("tolerance", settings.tolerance);
  const double horizon = settings.horizon.value_or(surface.slices.back().until);
  check_range("horizon", horizon, least_slice_time, 100);

  const LeverageMeshes meshes(local, variance, horizon);
  std::optional<LeverageMarch> coarse(std::in_place, meshes, local, variance, 0);
  std::optional<ConditionalVol> before;
  leverage.error = unset;
  for (std::size_t level = 1; level <= last_level && meshes.times(level).size() <= max_conditional_vols; ++level) {
    LeverageMarch fine(meshes, local, variance, level);
    leverage.conditional_vols = table_of(fine, *coarse);
    ConditionalVol now(leverage);
    // The error falls at least fourfold from one table to the next.
    if (before) leverage.error = largest_change(local, *coarse, *before, now) / 3;
    if (leverage.error <= settings.tolerance) return {surface, std::move(leverage)};
    before = std::move(now);
    coarse = std::move(fine);
  }
  give_up(joined({"tolerance is ", text(settings.tolerance),
                  ", but on the finest mesh the leverage may still miss a volatility by ", text(leverage.error, 2),
                  "; xi or rho may be too extreme for this surface"}));
}

}  // namespace FREEBOUND_TARGET
}  // namespace freebound
