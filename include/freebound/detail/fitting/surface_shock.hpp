#pragma once

// Shocks a surface, by fitting its slices again to the Black volatilities that the shock asks for. The old slices,
// moved with the strikes, are the first guess, and only the change from them need be smooth. So a small shock makes a
// small change, however rough the surface. A deviation here is vol sqrt(expiry).

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "freebound/calls/shocked.hpp"
#include "freebound/detail/fitting/surface_fitter.hpp"

namespace freebound::FREEBOUND_DETAIL {
namespace fitting {

class SurfaceShock {
 public:
  /// The shock must outlive this object.
  SurfaceShock(const VolSurface& surface, const Shock& shock)
      : shock_(shock),
        before_(surface.underlying, surface.slices.back().until),
        underlying_(shocked_underlying(surface, shock)),
        slices_(cut_at_bends(cut_up(surface.slices, shock.elapsed))),
        after_(underlying_, slices_.back().until - shock.elapsed) {
    std::vector<double> expiries;
    for (const VolSlice& slice : slices_) expiries.push_back(slice.until);
    smiles_ = solve_smiles(surface, expiries, fine);
  }

  Shocked<VolSurface> run() {
    std::vector<OpenSlice> open;
    for (std::size_t k = 0; k < slices_.size(); ++k) open.push_back(open_slice(k, k > 0 ? open.back().shape.until : 0));
    const FitSettings settings;
    SurfaceFitter fitter(underlying_, std::move(open), settings);
    // The loss is flat for a miss of many bands, so the first pass has wide ones, which a poor first guess still feels.
    for (const double looseness : {100.0, 1.0}) {
      fitter.measure_defects(fine);
      fitter.fit_mids(looseness);
    }
    Shocked<VolSurface> result{fitter.surface()};
    result.departure = departure_of(slice_smiles(result, fine));
    return result;
  }

 private:
  /// The old smiles and the new have much the same error on this mesh, of about 3e-5 in volatility.
  static constexpr Fineness fine{96, 16};

  /// A Black volatility that the shock asks for.
  struct Wish {
    std::size_t slice;
    double strike, vol;
  };

  /// More slices will follow the last, so the cash dividends that the surface takes as shares are made shares here.
  static Underlying shocked_underlying(const VolSurface& surface, const Shock& shock) {
    Underlying moved = surface.underlying;
    shock_market(fields_of(Checked{}, moved), shock);
    const double horizon = surface.slices.back().until - shock.elapsed;
    const PureProcess process(moved, horizon);
    const auto is_late = [&](const Dividend& dividend) { return dividend.time > horizon * (1 + same_date); };
    std::erase_if(moved.dividends, is_late);
    for (const Dividend& dividend : process.market().dividends) {
      if (is_late(dividend)) moved.dividends.push_back(dividend);
    }
    return moved;
  }

  /// Returns the slices that are still to come, in the old time. The shock is met only at their ends, so long ones are
  /// cut up, and the last is continued as the surface would continue it.
  static std::vector<VolSlice> cut_up(std::vector<VolSlice> given, double elapsed) {
    constexpr double horizon = 10, longest_ratio = 1.6, shortest_cut = 7.0 / 365;
    constexpr double least_left = 1e-4;  // about an hour
    while (given.back().until - elapsed < horizon && given.back().until * slice_growth < max_years &&
           given.size() < max_slices)
      extend(given.emplace_back(VolSlice(given.back())));
    std::erase_if(given, [&](const VolSlice& slice) { return slice.until - elapsed < (elapsed > 0 ? least_left : 0); });
    if (given.empty()) refuse("elapsed", elapsed, "less than the surface's longest expiry");
    std::vector<VolSlice> slices;
    for (std::size_t k = 0; k < given.size(); ++k) {
      const double end = given[k].until - elapsed;
      const double start = std::max({k > 0 ? given[k - 1].until - elapsed : -elapsed, shortest_cut / longest_ratio});
      const double parts = std::ceil(std::log(end / start) / std::log(longest_ratio));
      for (double left = parts - 1; left > 0 && slices.size() + given.size() - k < max_slices; --left)
        slices.emplace_back(given[k]).until = elapsed + end * std::pow(start / end, left / parts);
      slices.push_back(given[k]);
    }
    return slices;
  }

  /// Cuts the slices further wherever the caller's own shift bends in time, as a bucket's does at its expiry.
  [[nodiscard]] std::vector<VolSlice> cut_at_bends(std::vector<VolSlice> slices) const {
    constexpr std::size_t most_cuts = 100;
    for (std::size_t k = 1, cuts = 0;
         shock_.vol_shift_at && k < slices.size() && cuts < most_cuts && slices.size() < max_slices;) {
      const double time =
          sharpest_bend(slices[k - 1].until - shock_.elapsed, slices[k].until - shock_.elapsed, slices[k].width);
      if (is_nan(time)) {
        ++k;
        continue;
      }
      slices.insert(slices.begin() + static_cast<std::ptrdiff_t>(k), VolSlice(slices[k]))->until =
          time + shock_.elapsed;
      ++cuts;
    }
    return slices;
  }

  /// Within a slice, a shift times its expiry comes out about linear in time. Returns the expiry at which the caller's
  /// is farthest from that, or NaN if it is near enough.
  [[nodiscard]] double sharpest_bend(double from, double until, double width) const {
    constexpr int times = 32, strikes_each_way = 8;
    constexpr double shortest = 0.02, allowed_share = 0.01;  // of the expiry, and of the largest shift
    if (until - from < shortest * until) return unset;
    double worst = 0;
    double largest = 0;
    double found = unset;
    for (int j = -strikes_each_way; j <= strikes_each_way; ++j) {
      const double strike = underlying_.spot * std::exp(2 * width * j / strikes_each_way);
      const double first = shock_.vol_shift_at(strike, from);
      const double last = shock_.vol_shift_at(strike, until);
      for (int i = 1; i < times; ++i) {
        const double time = std::lerp(from, until, i / double{times});
        const double shift = shock_.vol_shift_at(strike, time);
        const double miss = std::abs(shift - std::lerp(first * from, last * until, i / double{times}) / time);
        largest = std::max(largest, std::abs(shift));
        if (miss > std::exchange(worst, std::max(worst, miss))) found = time;
      }
    }
    return worst > allowed_share * largest && worst > 1e-9 ? found : unset;
  }

  [[nodiscard]] double expiry_of(std::size_t k) const { return slices_[k].until - shock_.elapsed; }

  /// Returns the old log strike that stands for the new one, x.
  [[nodiscard]] double old_place(std::size_t k, double x) const {
    if (shock_.sticky == Sticky::moneyness) return x;
    const SpotMap map = after_.at(expiry_of(k));
    return std::log(std::max(before_.at(slices_[k].until).pure(map.floor + map.scale * std::exp(x)), tail_floor));
  }

  /// Returns the Black volatility of the new log strike x, before any shift. Beyond the old smile's table it is flat.
  [[nodiscard]] double carried_vol(std::size_t k, double x) const {
    const Smile& smile = smiles_[k];
    const double place = std::clamp(old_place(k, x), smile.log_strikes.front(), smile.log_strikes.back());
    const SmilePoint point = point_at(smile, place);
    if (shock_.sticky == Sticky::strike)
      return deviation_of(smile.forward, point.strike, point.time_value) / std::sqrt(smile.expiry);
    // It is the pure process that keeps its volatility.
    const SpotMap map = after_.at(expiry_of(k));
    const double deviation =
        deviation_of(1, std::exp(place), std::exp(log_value_at(smile, place))) * std::sqrt(expiry_of(k) / smile.expiry);
    const double time_value = std::max(black_on(1, std::exp(place)).at(deviation).value(), tail_floor);
    return deviation_of(map.forward(), map.floor + map.scale * std::exp(place), map.scale * time_value) /
           std::sqrt(expiry_of(k));
  }

  [[nodiscard]] double shift_at(std::size_t k, double strike) const {
    const double own = shock_.vol_shift_at ? shock_.vol_shift_at(strike, expiry_of(k)) : 0;
    if (!(std::abs(own) <= max_vol))
      refuse(joined({"vol_shift_at(", text(strike), ", ", text(expiry_of(k)), ")"}), own, "a number from -100 to 100");
    return shock_.vol_shift + own;
  }

  /// A volatility is never taken below the lesser of half itself and one point.
  static double floored(double vol, double shift) { return std::max(vol + shift, std::min(vol / 2, 0.01)); }

  /// Lists a slice's targets, outwards from the forward to four deviations each way.
  Array<Target> targets_at(std::size_t k) {
    constexpr double spacing = 0.125;  // in asinh(x / deviation), which gives more targets than knots
    constexpr double reach = 4, judged_within = 2.5, most_deviation = 4;
    constexpr double precision = 1e-4;  // in volatility, at the money; it weighs the targets against smoothness
    constexpr int most_targets = 32;
    const SpotMap map = after_.at(expiry_of(k));
    const double root = std::sqrt(expiry_of(k));
    const double width = std::min(floored(carried_vol(k, 0), shift_at(k, map.forward())) * root, 1.0);
    Array<Target> targets;
    for (const int side : {-1, 1}) {
      for (int j = side < 0 ? 0 : 1; j < most_targets; ++j) {
        const double x = side * width * std::sinh(spacing * j);
        const double strike = map.floor + map.scale * std::exp(x);
        const double vol = carried_vol(k, x);
        const double shift = shift_at(k, strike);
        const double deviation = std::min(floored(vol, shift) * root, most_deviation);
        const double distance = std::abs(x) / deviation;
        const auto option = black_on(map.forward(), strike).at(deviation);
        const double value = std::min(option.value() / map.scale, std::min(std::exp(x), 1.0) * (1 - precision));
        if (j > 1 && (distance > reach || std::abs(x) > farthest_log_strike / 4)) break;
        targets.push_back(
            {0, x, value, option.slope / map.scale * root * precision * (1 + square(square(distance / 2)))});
        if (distance <= judged_within) wishes_.push_back({k, strike, vol + shift});
      }
    }
    sort_by(targets, [](const Target& target) { return target.place; });
    return targets;
  }

  /// Adds knots beyond a slice's ends until they cover a range. The spline is flat there, so it stays as it was.
  static void widen(VolSlice& slice, const Interval& range) {
    const double spacing = (std::asinh(slice.highest / slice.width) - std::asinh(slice.lowest / slice.width)) /
                           static_cast<double>(slice.vols.size() - 1);
    const auto further = [&](double x, double by) { return slice.width * std::sinh(std::asinh(x / slice.width) + by); };
    for (bool has_grown = true; has_grown && slice.vols.size() + 2 <= max_knots;) {
      has_grown = false;
      if (const double x = further(slice.lowest, -spacing); slice.lowest > range.low && x > -farthest_log_strike) {
        slice.vols.insert(slice.vols.begin(), double{slice.vols.front()});
        slice.lowest = x;
        has_grown = true;
      }
      if (const double x = further(slice.highest, spacing); slice.highest < range.high && x < farthest_log_strike) {
        slice.vols.push_back(double{slice.vols.back()});
        slice.highest = x;
        has_grown = true;
      }
    }
  }

  /// Gives a slice the same spline with its knots half as far apart, and one more at each end.
  static void halve_spacing(VolSlice& slice) {
    const std::vector<double>& old = slice.vols;
    const std::size_t last = old.size() - 1;
    std::vector<double> vols{old.front()};
    for (std::size_t j = 0; j <= last; ++j) {
      const double next = old[std::min(j + 1, last)];
      vols.push_back(std::pow(old[j > 0 ? j - 1 : 0] * next, 0.125) * std::pow(old[j], 0.75));
      vols.push_back(std::sqrt(old[j] * next));
    }
    const double low = std::asinh(slice.lowest / slice.width);
    const double high = std::asinh(slice.highest / slice.width);
    const double half = (high - low) / static_cast<double>(2 * last);
    const Interval range{slice.width * std::sinh(low - half), slice.width * std::sinh(high + half)};
    if (range.low > -farthest_log_strike && range.high < farthest_log_strike)
      slice = {slice.until, slice.width, range.low, range.high, std::move(vols)};
  }

  OpenSlice open_slice(std::size_t k, double from) {
    OpenSlice slice{k, from, slices_[k], targets_at(k)};
    slice.is_refit = true;
    VolSlice& shape = slice.shape;
    shape.until = expiry_of(k);
    const Interval range{slice.targets.front().place, slice.targets.back().place};
    // The knots must be about as close as a fit's, where the new forward's options need them.
    constexpr double fewest_knots = 12;
    for (int halving = 0; halving < 5 && 2 * shape.vols.size() < max_knots / 2; ++halving) {
      const Knots knots = knots_of(shape);
      if (knots.position(range.high) - knots.position(range.low) < fewest_knots) halve_spacing(shape);
    }
    widen(shape, range);
    const LocalSurface::Slice old(shape);
    const SpotMap map = after_.at(shape.until);
    for (std::size_t j = 0; j < shape.vols.size(); ++j) {
      const double x = old.knots.place(j);
      const double moved = shape.vols[j] * std::exp(old.log_vol_at(old_place(k, x)) - old.log_vol_at(x));
      const double inside = std::clamp(x, range.low, range.high);
      const double vol = carried_vol(k, inside);
      // For a short expiry the local volatility is the Black one over 1 - x d(ln vol)/dx, whose x has moved.
      const double step = (range.high - range.low) / 50;
      const double skew = std::log(carried_vol(k, inside + step) / carried_vol(k, inside - step)) / (2 * step);
      const auto divisor = [=](double place) { return std::clamp(1 - place * skew, 0.25, 4.0); };
      const double factor = floored(vol, shift_at(k, map.floor + map.scale * std::exp(inside))) / vol *
                            divisor(std::max(old_place(k, inside), inside - 1)) / divisor(inside);
      shape.vols[j] = std::clamp(moved * factor, 2 * least_slice_vol, max_vol / 2);
      slice.log_vols.push_back(std::log(shape.vols[j]));
    }
    return slice;
  }

  [[nodiscard]] Departure departure_of(const std::vector<Smile>& smiles) const {
    constexpr double worth_a_notice = 1e-3;
    Departure departure;
    for (const auto& [k, strike, wished] : wishes_) {
      const SmilePoint point = nearest_point(smiles[k], strike);
      const double vol = deviation_of(smiles[k].forward, point.strike, point.time_value) / std::sqrt(expiry_of(k));
      if (std::abs(vol - wished) <= departure.vol) continue;
      departure.vol = std::abs(vol - wished);
      if (departure.vol <= worth_a_notice) continue;
      departure.notice = joined(
          {"the surface departs from the shock, to stay smooth and free of arbitrage; most of all at the strike ",
           text(strike, 5), " and the expiry ", text(expiry_of(k), 3), ", whose volatility is ", text(vol, 3),
           " and not ", text(wished, 3)});
    }
    return departure;
  }

  const Shock& shock_;
  PureProcess before_;
  Underlying underlying_;
  std::vector<VolSlice> slices_;
  PureProcess after_;
  std::vector<Smile> smiles_;  // the old surface's, at the end of each slice
  std::vector<Wish> wishes_;
};

}  // namespace fitting

// NOLINTNEXTLINE(misc-definitions-in-headers): see FREEBOUND_DEFINITION
FREEBOUND_DEFINITION Shocked<VolSurface> shock_surface(const VolSurface& surface, const Shock& shock) {
  checked(surface);
  check_range("vol_shift", shock.vol_shift, -max_vol, max_vol);
  const bool keeps_forwards =
      shock.spot_factor == 1 && shock.rate_shift == 0 && shock.yield_shift == 0 && shock.dividend_factor == 1;
  if (shock.vol_shift != 0 || shock.vol_shift_at || shock.elapsed != 0 ||
      (shock.sticky == Sticky::strike && !keeps_forwards))
    return fitting::SurfaceShock(surface, shock).run();
  // The slices are in terms of moneyness already.
  Shocked<VolSurface> result{surface};
  shock_market(fields_of(Checked{}, result.underlying), shock);
  return result;
}

}  // namespace freebound::FREEBOUND_DETAIL
