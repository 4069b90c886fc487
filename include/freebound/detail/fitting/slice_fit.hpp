#pragma once

// Fits the local volatility of a few neighbouring slices to their quotes, by least squares. A slice is the local
// volatility from one expiry to the next, a spline in the log strike x. Prices come from Dupire's equation (dupire.hpp)
// as the time value u of an option on the pure process: the spot over its forward, both net of the cash dividends to
// come. SurfaceFitter moves this fit along the expiries.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "freebound/detail/fitting/least_squares.hpp"
#include "freebound/detail/fitting/smile.hpp"
#include "freebound/detail/fitting/targets.hpp"

namespace freebound::FREEBOUND_DETAIL::fitting {

/// The residual of one quote. It pulls the model lightly towards the mid, and pushes it hard, with the weight `push`,
/// once it nears an edge of the band. Large residuals are flattened, so that a stale quote cannot drag the smile.
struct Loss {
  double push;
  double looseness = 1;  ///< Every band is taken to be this many times as wide.

  /// Returns the residual and its derivative with respect to ln u, the variable in which the fit is nearly linear.
  [[nodiscard]] Taylor operator()(const Target& target, double log_value) const {
    constexpr double edge = 0.85;     // A soft penalty must start inside the band, this share of the way from the aim.
    constexpr double flattening = 5;  // beyond this the residual grows like a logarithm
    if (!target.counts()) return {0, 0};
    const double spread = looseness * target.half_spread / target.mid;
    const double pull = target.is_cap ? 0 : 1 / spread;
    const double log_miss = log_value - std::log(target.aim);
    const double above = edge * ((target.mid + target.half_spread) / target.aim - 1);
    const double below = edge * ((target.mid - target.half_spread) / target.aim - 1);
    // A quote that has had to defer to tighter ones is never pushed up to its bid, which might be at their expense.
    const bool has_floor = !(target.is_cap || below <= -1 || target.aim < target.mid);
    const double outside =
        log_miss - std::clamp(log_miss, has_floor ? std::log1p(below) : -max_amount, std::log1p(above));
    const double cost = (pull * log_miss + push / spread * outside) / flattening;
    return {flattening * std::asinh(cost), (pull + (outside == 0 ? 0 : push / spread)) / std::sqrt(1 + square(cost))};
  }
};

/// A slice that is still being fitted.
struct OpenSlice {
  std::size_t expiry;  ///< its index among the chain's expiries
  double from;
  VolSlice shape;  ///< its vols are the first guess
  Array<Target> targets;
  Array<double> log_vols{};
  /// Whether the first guess is a fitted slice already. Smoothness is then asked only of the change from it.
  bool is_refit = false;
  Array<SplineBasis> basis{};  ///< the spline's basis at each node of the coarse mesh

  /// Returns the part of a knot's ln vol that should be smooth.
  [[nodiscard]] double smooth_part(std::size_t knot, double log_vol) const {
    return is_refit ? log_vol - std::log(shape.vols[knot]) : log_vol;
  }

  void advance(DupireSolver& solver, Array<double>& values, Span<const double> trial,
               Span<Tangent> tangents = {}) const {
    solver.advance(
        values, from, shape.until, [&](std::size_t i) { return std::min(basis[i].of(trial), std::log(max_vol)); },
        tangents);
  }
};

/// Returns a slice whose knots span the two-sided quotes, with their implied volatilities as the first guess.
inline VolSlice first_guess(double expiry, Style style, Span<const Target> targets) {
  constexpr double spacing = 0.2;  // in asinh(x / width); a wider spacing cannot follow penny spreads
  constexpr double most_knots = 50;
  Array<double> places;
  Array<double> deviations;
  for (const Target& target : targets) {
    if (target.is_cap) continue;
    places.push_back(target.place);
    deviations.push_back(deviation_of(1, std::exp(target.place), target.aim));
  }
  // Taking the median of three neighbours ignores a single stale quote.
  const auto vol_near = [&](double x) {
    const std::size_t count = std::min<std::size_t>(3, places.size());
    const std::size_t first = count < 3 ? 0 : stencil_start(find_cell(places, x), count, 0, places.size());
    Array<double> nearest;
    nearest.assign(&deviations[first], &deviations[first] + count);
    return std::clamp(median_of(nearest) / std::sqrt(expiry), 10 * least_slice_vol, max_vol / 10);
  };
  const double width = std::min(vol_near(0) * std::sqrt(expiry), 1.0);
  // An American put's premium depends on the volatility down at its exercise boundary, about two deviations below the
  // forward. From a year on that can move the forward, so the skew must be able to go that far where the quotes do not.
  const double reach = style == Style::american && expiry >= 1 ? 2 : 0.5;
  VolSlice slice{expiry, width, std::min(places.front(), -reach * width), std::max(places.back(), width / 2)};
  const double span = std::asinh(slice.highest / width) - std::asinh(slice.lowest / width);
  slice.vols.resize(static_cast<std::size_t>(std::min(std::ceil(span / spacing) + 1, most_knots)));
  const Knots knots = knots_of(slice);
  for (std::size_t j = 0; j < slice.vols.size(); ++j) slice.vols[j] = vol_near(knots.place(j));
  return slice;
}

/// Returns 1 at the money, and falls away beyond so many deviations. Further out, a short smile really does bend
/// sharply.
inline double near_the_money(const VolSlice& slice, double x, double deviations) {
  return std::exp(-square(x / (deviations * slice.width)));
}

/// Returns the weight of a knot's second difference, in half-spreads per unit of ln vol. Less lets noise into the local
/// volatility, and more misses quotes. The first days' slices have few quotes near the money, and would chase the
/// rounding of their prices, so they are held firmer there.
inline double stiffness_at(const VolSlice& slice, double x) {
  constexpr double usual = 2.5;
  constexpr double doubled_at = 30.0 / 365;  // A slice that ends then is twice as stiff at the money.
  return usual * (1 + std::sqrt(doubled_at / slice.until) * near_the_money(slice, x, 2));
}

inline double log_of_node(const Array<double>& values, std::size_t node) {
  return std::log(std::max(values[node], tail_floor));
}

/// The least-squares problem for a window of consecutive slices. The unknowns are the slices' log_vols, one slice after
/// another. The residuals are those of each slice's targets, and then two for each knot: its second difference, and its
/// distance from the first guess. The surface's first slice has its third differences too.
class WindowFit final : public freebound_detail::LeastSquares {
 public:
  WindowFit(const StrikeMesh& mesh, DupireSolver& solver, const Array<double>& start, Span<OpenSlice> slices,
            const Loss& loss)
      : mesh_(mesh), solver_(solver), start_(start), slices_(slices), loss_(loss) {
    for (const OpenSlice& slice : slices) {
      for (const Target& target : slice.targets) readings_.emplace_back(mesh.places(), mesh.middle(), target.place);
      for (const double log_vol : slice.log_vols) unknowns_.push_back(log_vol);
    }
  }

  void run() {
    minimise({unknowns_.data(), unknowns_.size()},
             {.first_step = 1, .reduction = 1e-2, .step = 1e-4, .evaluations = 40});
    const double* found = unknowns_.data();
    for (OpenSlice& slice : slices_) {
      for (double& log_vol : slice.log_vols)
        log_vol = std::clamp(*found++, std::log(2 * least_slice_vol), std::log(max_vol / 2));
    }
  }

  [[nodiscard]] std::size_t residual_count() const override {
    return readings_.size() + 2 * unknowns_.size() + ripple_count();
  }

  void evaluate(std::span<const double> unknowns, std::span<double> residuals, std::span<double> jacobian) override {
    Sheet sheet{residuals, jacobian};
    values_ = start_;
    tangents_.clear();
    std::size_t first = 0;
    for (const OpenSlice& slice : slices_) {
      const Span<const double> trial(&unknowns[first], slice.log_vols.size());
      if (!jacobian.empty()) seed_tangents(slice, first);
      slice.advance(solver_, values_, trial, tangents_);
      first += trial.size();
      for (const Target& target : slice.targets) add_target(target, first, sheet);
    }
    first = 0;
    for (const OpenSlice& slice : slices_) {
      add_smoothness(slice, unknowns, first, sheet);
      first += slice.log_vols.size();
    }
    add_ripples(unknowns, sheet);
  }

 private:
  static constexpr std::size_t width = lane_count<WidePack>;

  struct Sheet {
    std::span<double> residuals, jacobian;
    std::size_t row = 0;

    void set_slope(std::size_t unknown, double slope) const {
      if (!jacobian.empty()) jacobian[unknown * residuals.size() + row] += slope;
    }
  };

  /// Sets the derivatives of ln vol with respect to the slice's unknowns, which start at the index `first`. SIMD lane k
  /// of tangent p belongs to the unknown p * width + k.
  void seed_tangents(const OpenSlice& slice, std::size_t first) {
    const std::size_t packs = (first + slice.log_vols.size() + width - 1) / width;
    while (tangents_.size() < packs) tangents_.push_back({Array<WidePack>(mesh_.size(), tail_floor), {}});
    for (std::size_t p = 0; p < packs; ++p) tangents_[p].log_vols.assign(p < first / width ? 0 : mesh_.size(), 0.0);
    for (std::size_t i = 0; i < mesh_.size(); ++i) {
      const SplineBasis& basis = slice.basis[i];
      for (std::size_t k = 0; k < basis.knots.size(); ++k) {
        const std::size_t unknown = first + basis.knots[k];
        WidePack& pack = tangents_[unknown / width].log_vols[i];
        set_lane(pack, unknown % width, lane(pack, unknown % width) + basis.weights[k]);
      }
    }
  }

  /// Adds a target's residual and its row of the Jacobian. The target depends only on the first `known` unknowns.
  void add_target(const Target& target, std::size_t known, Sheet& sheet) const {
    const Reading& reading = readings_[sheet.row];
    const Taylor cost =
        loss_(target, target.defect + reading.of([&](std::size_t i) { return log_of_node(values_, i); }));
    for (std::size_t p = 0; p < tangents_.size(); ++p) {
      const WidePack slopes = reading.of([&](std::size_t i) {
        return tangents_[p].values[i] * (values_[i] > 1e6 * tail_floor ? cost.slope / values_[i] : 0);
      });
      for (std::size_t k = 0; k < width && p * width + k < known; ++k) sheet.set_slope(p * width + k, lane(slopes, k));
    }
    sheet.residuals[sheet.row++] = cost.value;
  }

  static void add_smoothness(const OpenSlice& slice, std::span<const double> unknowns, std::size_t first,
                             Sheet& sheet) {
    const Knots knots = knots_of(slice.shape);
    constexpr double anchoring = 0.3;  // just enough to fix the knots on which no quote depends
    const std::size_t last = first + slice.log_vols.size() - 1;
    for (std::size_t j = first; j <= last; ++j) {
      const double stiffness = stiffness_at(slice.shape, knots.place(j - first));
      // Beyond the ends the spline is flat.
      const std::size_t below = j > first ? j - 1 : j;
      const std::size_t above = j < last ? j + 1 : j;
      for (const std::size_t neighbour : {below, above}) sheet.set_slope(neighbour, stiffness);
      sheet.set_slope(j, -2 * stiffness);
      const auto part = [&](std::size_t k) { return slice.smooth_part(k - first, unknowns[k]); };
      sheet.residuals[sheet.row++] = stiffness * (part(below) - 2 * part(j) + part(above));
      sheet.set_slope(j, anchoring);
      sheet.residuals[sheet.row++] = anchoring * (unknowns[j] - std::log(slice.shape.vols[j - first]));
    }
  }

  [[nodiscard]] std::size_t ripple_count() const {
    return slices_.front().from == 0 ? std::max<std::size_t>(slices_.front().log_vols.size(), 3) - 3 : 0;
  }

  /// Every gamma under the surface goes like one over the first slice's variance at the spot, so a ripple of 5% there
  /// would move them all by 10%. That slice's third differences are therefore held small near the money, which leaves
  /// it free to slope and to curve.
  void add_ripples(std::span<const double> unknowns, Sheet& sheet) const {
    constexpr double firmest = 600;          // This outweighs the push of a quote at the edge of its band.
    constexpr double halved_at = 5.0 / 365;  // Longer options cost many ticks, so their rounding makes few ripples.
    constexpr std::array<double, 4> third_difference{-1, 3, -3, 1};
    const VolSlice& shape = slices_.front().shape;
    const Knots knots = knots_of(shape);
    const double firmness = firmest / (1 + square(shape.until / halved_at));
    for (std::size_t j = 0; j < ripple_count(); ++j) {
      const double weight = firmness * near_the_money(shape, (knots.place(j + 1) + knots.place(j + 2)) / 2, 1);
      double ripple = 0;
      for (std::size_t k = 0; k < third_difference.size(); ++k) {
        sheet.set_slope(j + k, weight * third_difference[k]);
        ripple += weight * third_difference[k] * slices_.front().smooth_part(j + k, unknowns[j + k]);
      }
      sheet.residuals[sheet.row++] = ripple;
    }
  }

  const StrikeMesh& mesh_;
  DupireSolver& solver_;
  const Array<double>& start_;
  Span<OpenSlice> slices_;
  Loss loss_;
  std::vector<Reading> readings_;
  Array<double> unknowns_, values_;
  std::vector<Tangent> tangents_;
};

}  // namespace freebound::FREEBOUND_DETAIL::fitting
