#pragma once

// A volatility surface that is stored as a local volatility, with one spline for each interval between expiries. The
// spot is written S = floor(t) + scale(t) X, where the floor is the value of the cash dividends still to come, and X is
// a martingale that starts at 1 (see detail/models/pure_process.hpp). The surface gives the volatility in
//
//     dX = vol(ln X, t) X dW.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "freebound/detail/models/pure_process.hpp"
#include "freebound/detail/models/slice_spline.hpp"

namespace freebound {

/// The local volatility of a VolSurface over one interval of time, which starts where the previous slice ends, or
/// today. It is a function of x = ln((spot - D) / (forward - D)), where D is the value of the cash dividends still to
/// come. The logarithm of the volatility is a cubic B-spline whose knots are evenly spaced in asinh(x / width). It is
/// constant from one spacing beyond the outermost knots.
struct VolSlice {
  double until = detail::unset;  ///< The end of the interval, in years from today, from 1e-6 up. Required.
  /// The distance in x from zero within which the knots are nearly evenly spaced; further out they spread apart. It may
  /// be from 1e-8 to 40. Required.
  double width = detail::unset;
  double lowest = detail::unset;   ///< The value of x at the first knot, from -40 up. Required.
  double highest = detail::unset;  ///< The value of x at the last knot, above `lowest` and at most 40. Required.
  /// One annual volatility for each knot: 2 to 200 of them, each from 1e-4 to 100. Their logarithms are the spline's
  /// coefficients, so the curve passes near these values rather than through them. Required.
  std::vector<double> vols{};
};

/// A model with a volatility smile at every expiry. It is stored as a local volatility, and so has no arbitrage.
/// `fit_surface` makes one from market quotes. With D the value of the cash dividends still to come, the ratio
/// X = (spot - D) / (forward - D) follows
///
///     dX = vol(ln X, t) X dW.
///
/// After the last slice ends, its shape continues and widens like the square root of time, and cash dividends are
/// treated as proportional ones with the same forward. Delta and gamma hold the local volatility fixed as a function of
/// the spot. Vega is the derivative for a parallel shift of that function.
struct VolSurface {
  Underlying underlying{};         ///< The spot, rate, yield and dividends.
  std::vector<VolSlice> slices{};  ///< From 1 to 500 slices, in increasing order of `until`. Required.
};

inline namespace FREEBOUND_TARGET {
namespace detail {

inline constexpr std::size_t max_slices = 500;
inline constexpr std::size_t max_knots = 200;
inline constexpr double least_slice_time = 1e-6;  // This is half a minute, in years.
inline constexpr double least_slice_vol = 1e-4;
inline constexpr double farthest_log_strike = 40;

inline Knots knots_of(const VolSlice& slice) { return {slice.width, {slice.lowest, slice.highest}, slice.vols.size()}; }

FREEBOUND_NOINLINE inline void check_slices(std::string_view field, const std::vector<VolSlice>& slices,
                                            std::size_t most) {
  check_range(joined({"the length of ", field}), static_cast<double>(slices.size()), 1, static_cast<double>(most));
  double last_time = 0;
  for (const VolSlice& slice : slices) {
    check_range("until in a slice", slice.until, least_slice_time, max_years);
    if (slice.until <= last_time) refuse("until in a slice", slice.until, joined({"more than ", text(last_time)}));
    last_time = slice.until;
    check_range("width in a slice", slice.width, 1e-8, farthest_log_strike);
    check_range("lowest in a slice", slice.lowest, -farthest_log_strike, farthest_log_strike);
    check_range("highest in a slice", slice.highest, slice.lowest + 1e-8, farthest_log_strike);
    check_range("the length of vols in a slice", static_cast<double>(slice.vols.size()), 2, max_knots);
    for (const double vol : slice.vols) check_range("a vol in a slice", vol, least_slice_vol, max_vol);
  }
}

inline const VolSurface& checked(const VolSurface& surface) {
  check_slices("slices", surface.slices, max_slices);
  return surface;
}

/// After a surface's last slice, each copy of it lasts until this many times as long from today.
inline constexpr double slice_growth = 1.5;

/// Turns a slice into the copy of it that follows, which widens like the square root of time.
inline void extend(VolSlice& slice) {
  slice.until *= slice_growth;
  for (double* length : {&slice.width, &slice.lowest, &slice.highest}) *length *= std::sqrt(slice_growth);
}

/// A checked VolSurface, ready to evaluate. Wider copies of its last slice extend it to the longest expiry allowed.
class LocalSurface {
 public:
  struct Slice {
    double until, width;
    Knots knots;
    CellCubics log_vol;  ///< as a function of knots.position(x)
    double highest_vol;  ///< an upper bound

    explicit Slice(const VolSlice& given)
        : until(given.until),
          width(given.width),
          knots(knots_of(given)),
          log_vol(logs_of(given.vols)),
          highest_vol(*std::max_element(given.vols.begin(), given.vols.end())) {}

    [[nodiscard]] double log_vol_at(double x) const { return log_vol(knots.position(x)); }
  };

  explicit LocalSurface(const VolSurface& surface)
      : process_(surface.underlying, checked(surface).slices.back().until), given_(surface.slices) {}

  [[nodiscard]] const PureProcess& process() const { return process_; }

  /// The splines are made on first use. Of the rows of a book that share their work, only one ever needs them.
  [[nodiscard]] const std::vector<Slice>& slices() const {
    std::call_once(is_made_, [this] { make_slices(); });
    return slices_;
  }

  /// Returns the slice that holds just after this time.
  [[nodiscard]] const Slice& slice_after(double time) const {
    const std::vector<Slice>& all = slices();
    return *std::partition_point(all.begin(), all.end() - 1, [=](const Slice& s) { return s.until <= time; });
  }

  /// Writes the local volatility of the spot S at each of `size` spots. Since S = floor + scale X, that is the
  /// volatility of X times (S - floor) / S.
  void fill_spot_vols(std::size_t size, const StridedInput& spots, double time, StridedOutput vols) const {
    fill_spot_vols(slice_after(time), process_.at(time), size, spots, vols);
  }

  FREEBOUND_KERNEL static void fill_spot_vols(const Slice& slice, const SpotMap map, std::size_t size,
                                              const StridedInput& spots, StridedOutput vols) {
    // Each stage waits on the one before, so a run of spots goes through one stage at a time, and their work overlaps.
    constexpr std::size_t longest_run = 64;
    std::array<double, longest_run> run;
    std::array<double, longest_run> share_above_floor;
    for (std::size_t first = 0; first < size; first += longest_run) {
      const std::size_t count = std::min(longest_run, size - first);
      const auto each_register = [&](const auto& stage) {
        for (std::size_t k = 0; k < count; k += register_width) store(&run[k], stage(k));
      };
      const auto in_run = [&](std::size_t k) { return load<NarrowPack>(&run[k]); };
      each_register([&](std::size_t k) {
        const auto spot = max(
            gather<NarrowPack>([&](std::size_t j) { return spots[std::min(first + k + j, size - 1)]; }), min_amount);
        const NarrowPack above = max(spot - map.floor, square(min_amount));
        store(&share_above_floor[k], above / spot);
        return log(above * (1 / map.scale));
      });
      each_register([&](std::size_t k) { return slice.knots.position(in_run(k)); });
      for (std::size_t k = 0; k < whole_registers(count); ++k) run[k] = slice.log_vol(run[k]);
      each_register([&](std::size_t k) { return exp(in_run(k)) * load<NarrowPack>(&share_above_floor[k]); });
      for (std::size_t k = 0; k < count; ++k) vols[first + k] = run[k];
    }
  }

 private:
  static Array<double> logs_of(const std::vector<double>& vols) {
    Array<double> logs;
    for (const double vol : vols) logs.push_back(std::log(vol));
    return logs;
  }

  void make_slices() const {
    slices_.clear();
    for (const VolSlice& slice : given_) slices_.emplace_back(slice);
    for (VolSlice next = given_.back(); next.until < max_years; slices_.emplace_back(next)) extend(next);
  }

  PureProcess process_;
  std::vector<VolSlice> given_;
  mutable std::once_flag is_made_;
  mutable std::vector<Slice> slices_;
};

template <std::derived_from<VolSurface> Surface>  // As a template, this is compiled only where it is used.
SpotModel<LocalLaw> canonical(Checked /*tag*/, const Surface& model) {
  const auto surface = std::make_shared<const LocalSurface>(model);
  LocalLaw law{
      .surface = {ByMesh{}, [surface](std::size_t size, const StridedInput& spots, double time,
                                      StridedOutput vols) { surface->fill_spot_vols(size, spots, time, vols); }},
      .first_width = model.slices.front().width,
      .moves_with_forward = true};
  for (const VolSlice& slice : model.slices) {
    law.surface_numbers.append(
        {slice.until, slice.width, slice.lowest, slice.highest, static_cast<double>(slice.vols.size())});
    law.surface_numbers.append(slice.vols);
    law.steps.push_back(slice.until);
  }
  while (law.steps.back() < max_years) law.steps.push_back(law.steps.back() * slice_growth);
  return {surface->process().market(), std::move(law)};
}

inline ModelFields fields_of(Checked tag, VolSurface& m) {
  ModelFields fields = fields_of(tag, m.underlying);
  for (VolSlice& slice : m.slices) fields.push_back({"vols", slice.vols});
  return fields;
}

FREEBOUND_LIST_MODEL(VolSurface, "surface");

}  // namespace detail
}  // namespace FREEBOUND_TARGET
}  // namespace freebound
