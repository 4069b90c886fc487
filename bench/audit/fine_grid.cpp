// The audit's own finite-difference solver, which shares no code with the library. It uses central differences in S
// from zero up, and the second-order backward difference (BDF2) in time. It smooths by cell averages on each date, and
// handles early exercise by a Brennan-Schwartz sweep in each direction. The results on three meshes are extrapolated.

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "judges.hpp"

namespace audit {
namespace {

using Values = std::vector<double>;

/// Returns whether the variance depends on gamma. A jump in the payout then causes an error proportional to the width
/// of the first cell and to the square root of the first time step, so both must be far smaller.
bool is_nonlinear(const Row& row) { return row.model == "leland" || row.model == "uncertain_volatility"; }

/// Builds meshes in S from zero up. The nodes are evenly spaced in a stretched coordinate that concentrates them around
/// the spot and each break (a kink, a jump or a barrier). Those points are pinned, that is, they are always nodes.
class Nodes {
 public:
  explicit Nodes(const Row& row) {
    const double deviation = std::min(row.deviation(row.expiry), 1.0);
    double travel = 0;
    for (const Curve::Step& step : row.rate.steps) travel = std::max(travel, step.value - row.yield.at(0));
    double top = std::log(row.spot) + travel * row.expiry;
    // The top of the mesh is seven standard deviations up, measured with the local volatility on the way.
    for (int stride = 0; stride < 28 && top < std::log(row.spot) + 25; ++stride)
      top += std::max(row.local_vol(std::exp(top), 0) * std::sqrt(row.expiry), row.deviation(row.expiry)) / 4;
    linear_below_ = std::min(row.spot, row.strike) * std::min(std::exp(-4 * row.deviation(row.expiry)), 0.1);
    pins_ = {0, row.spot, std::exp(top)};
    crowds_ = {{position(row.spot), deviation / 2}};
    for (const double level : row.breaks()) {
      if (level >= pins_[2]) continue;
      pins_.push_back(level);
      crowds_.push_back({position(level), deviation / (is_nonlinear(row) ? 3000 : 6)});
    }
    // The value jumps at the spot from which a dividend drops onto the lower barrier, so that spot is a node too.
    for (const Dividend& dividend : row.dividends) {
      const double level = (row.lower_barrier + dividend.cash) / (1 - dividend.share);
      if (level < pins_[2]) pins_.push_back(level);
    }
    std::sort(pins_.begin(), pins_.end());
    pins_.erase(std::unique(pins_.begin(), pins_.end()), pins_.end());
  }

  /// Returns a mesh of about `cells` cells, each of which is then divided into `parts`.
  [[nodiscard]] Values operator()(double cells, int parts) const {
    const auto at_spot = [&](double spot) { return stretched(position(spot)).first; };
    const double step = (at_spot(pins_.back()) - at_spot(0)) / cells;
    Values nodes{0};
    for (std::size_t k = 1; k < pins_.size(); ++k) {
      const double from = at_spot(pins_[k - 1]);
      const double to = at_spot(pins_[k]);
      const int count = parts * std::max(static_cast<int>(std::round((to - from) / step)), 2);
      double y = position(pins_[k - 1]);
      for (int i = 1; i < count; ++i) {
        for (int round = 0; round < 5; ++round) {
          const auto [value, slope] = stretched(y);
          y -= (value - std::lerp(from, to, 1.0 * i / count)) / slope;
        }
        nodes.push_back(linear_below_ * std::sinh(y));
      }
      nodes.push_back(pins_[k]);
    }
    return nodes;
  }

 private:
  [[nodiscard]] double position(double spot) const { return std::asinh(spot / linear_below_); }

  [[nodiscard]] std::pair<double, double> stretched(double y) const {
    std::pair sum{0.0, 0.0};
    for (const auto& [centre, width] : crowds_) {
      sum.first += std::asinh((y - centre) / width);
      sum.second += 1 / std::hypot(y - centre, width);
    }
    return sum;
  }

  double linear_below_;
  Values pins_;
  std::vector<std::pair<double, double>> crowds_;
};

class Solver {
 public:
  Solver(const Row& row, Values nodes) : row_(row), s_(std::move(nodes)), size_(s_.size()) {
    for (const double spot : s_) payout_.push_back(row.payout(spot));
    for (Values* array : {&lower_, &centre_, &upper_, &factor_, &constant_, &variance_}) array->resize(size_);
  }

  /// Returns today's value. A period between two dates takes about steps * sqrt(length / expiry) time steps, each of
  /// which is then divided into `parts`.
  double today(double steps, int parts) {
    const std::vector<Event> events = events_of(row_);
    Values alive(size_);  // the option, or the knock-out
    Values waiting(size_);
    for (std::size_t k = events.size() - 1; k > 0; --k) {
      const double span = events[k].time - events[k - 1].time;
      is_watched_ = row_.is_watched_at(events[k].time - span / 2);
      pass(events[k], k + 1 == events.size(), alive, waiting);
      const int count = parts * static_cast<int>(std::ceil(steps * std::sqrt(span / row_.expiry)) + 2);
      const auto elapsed = [&](int j) { return span * std::pow(1.0 * j / count, is_nonlinear(row_) ? 4 : 2); };
      Values alive_before = alive;
      Values waiting_before = waiting;
      for (int j = 0; j < count; ++j) {
        const double dt = elapsed(j + 1) - elapsed(j);
        const double ratio = j < 3 ? 0 : dt / (elapsed(j) - elapsed(j - 1));
        const Step step{dt * (1 + ratio) / (1 + 2 * ratio), ratio * ratio / (1 + 2 * ratio),
                        events[k].time - elapsed(j + 1), events[k].time - span / 2};
        if (j == 0 || row_.model == "skew") {
          for (std::size_t i = 1; i < size_; ++i)
            variance_[i] = std::pow(row_.local_vol(s_[i], row_.model == "skew" ? step.time : step.middle), 2);
        }
        advance(step, alive, alive_before, nullptr);
        if (row_.knocks_in) advance(step, waiting, waiting_before, &alive);
      }
    }
    return (row_.knocks_in ? waiting : alive)[index_of(row_.spot)];
  }

 private:
  /// One time step, which solves u - weight L u = now + memory (now - before), where L is the spatial operator.
  struct Step {
    double weight, memory, time, middle;
  };

  [[nodiscard]] std::size_t index_of(double spot) const {
    return static_cast<std::size_t>(std::lower_bound(s_.begin(), s_.end() - 1, spot) - s_.begin());
  }

  /// Interpolates the values at a spot, by the cubic through four nodes that do not straddle a break.
  [[nodiscard]] double read(const Values& values, double spot, const Values& breaks) const {
    const std::size_t above = std::max<std::size_t>(index_of(spot), 1);
    std::size_t first = std::min(std::max<std::size_t>(above, 2) - 2, size_ - 4);
    for (const double level : breaks) {
      if (level == s_[above - 1]) first = std::min(above - 1, size_ - 4);
      if (level == s_[above]) first = std::max<std::size_t>(above, 3) - 3;
    }
    double sum = 0;
    for (std::size_t j = first; j < first + 4; ++j) {
      double term = values[j];
      for (std::size_t k = first; k < first + 4; ++k) term *= k == j ? 1 : (spot - s_[k]) / (s_[j] - s_[k]);
      sum += term;
    }
    return sum;
  }

  /// Returns the mean of f over a cell around each node. The cell is centred on its node, so a linear f is unchanged.
  template <class Function>
  [[nodiscard]] Values averages(const Function& f) const {
    constexpr int points = 8;
    Values result{f(0.0)};
    for (std::size_t i = 1; i + 1 < size_; ++i) {
      const double down = s_[i] - s_[i - 1];
      const double up = s_[i + 1] - s_[i];
      double sum = 0;
      for (int k = 0; k < points; ++k) {
        const double offset = (k + 0.5) / points * std::sqrt(down * up) / 2;
        sum += f(s_[i] - offset) + f(s_[i] + offset);
      }
      result.push_back(sum / (2 * points));
    }
    result.push_back(f(s_.back()));
    return result;
  }

  /// Steps back across an event. `waiting` holds the values of a knock-in that has not yet knocked in.
  void pass(const Event& event, bool is_expiry, Values& alive, Values& waiting) const {
    const Values breaks = row_.breaks();
    const auto is_hit = [&](double ex) { return row_.is_watched_at(event.time) && row_.is_beyond_barrier(ex); };
    const auto held = [&](double ex) { return is_expiry ? row_.payout(ex) : read(alive, ex, breaks); };
    if (row_.knocks_in) {
      waiting = averages([&](double spot) {
        const double ex = event.after_dividend(spot);
        if (!is_hit(ex)) return is_expiry ? row_.rebate : read(waiting, ex, breaks);
        return event.exercise ? std::max(held(ex), row_.payout(ex)) : held(ex);
      });
    }
    alive = averages([&](double spot) {
      const double ex = event.after_dividend(spot);
      const bool is_out = !row_.knocks_in && is_hit(ex);
      double value = is_out ? row_.rebate : held(ex);
      if (event.exercise && !is_out) value = std::max(value, row_.payout(ex));
      return row_.is_american() ? std::max(value, row_.payout(spot)) : value;
    });
  }

  /// Chooses Leland's variance, or the worst-case one, at each node by the sign of gamma. Returns whether the choice
  /// changed at any node where gamma is not negligible.
  bool choose_variance(const Values& u) {
    const bool is_leland = row_.model == "leland";
    if (!is_nonlinear(row_)) return false;
    const double vol = row_.vol.at(0);
    const double surcharge = is_leland ? vol * row_["cost"] * std::sqrt(2 / std::numbers::pi / row_["interval"]) : 0;
    const double convex = is_leland ? vol * vol + surcharge : std::pow(row_["vol_min"], 2);
    const double concave = is_leland ? std::max(vol * vol - surcharge, 0.0) : std::pow(row_["vol_max"], 2);
    bool changed = false;
    for (std::size_t i = 1; i + 1 < size_; ++i) {
      const double bulge = std::lerp(u[i - 1], u[i + 1], (s_[i] - s_[i - 1]) / (s_[i + 1] - s_[i - 1])) - u[i];
      const bool is_straight = std::abs(bulge) <= 1e-14 * (1 + std::abs(u[i]));
      if (is_straight && (variance_[i] == convex || variance_[i] == concave)) continue;
      const double chosen = bulge > 0 || is_straight ? convex : concave;
      changed |= std::exchange(variance_[i], chosen) != chosen;
    }
    return changed;
  }

  /// Takes one time step. For a knock-in, `on_barrier` gives the values on and beyond the barrier.
  void advance(const Step& step, Values& now, Values& before, const Values* on_barrier) {
    constexpr int most_rounds = 30;
    Values right(size_);
    for (std::size_t i = 0; i < size_; ++i) right[i] = now[i] + step.memory * (now[i] - before[i]);
    before = now;
    const bool is_exercisable = row_.is_american() && on_barrier == nullptr;
    choose_variance(now);
    for (int round = 0; round == 0 || (round < most_rounds && choose_variance(now)); ++round) {
      assemble(step);
      for (std::size_t i = 0; i < size_; ++i) {
        if (!is_watched_ || !row_.is_beyond_barrier(s_[i]) || row_.knocks_in != (on_barrier != nullptr)) continue;
        lower_[i] = upper_[i] = 0;
        centre_[i] = 1;
        right[i] = on_barrier != nullptr ? (*on_barrier)[i] : std::max(row_.rebate, is_exercisable ? payout_[i] : 0);
      }
      std::fill(now.begin(), now.end(), -HUGE_VAL);
      sweep(right, true, is_exercisable, now);
      if (is_exercisable) sweep(right, false, true, now);
    }
  }

  /// Assembles the tridiagonal system. The value is taken to be linear at the top of the mesh. Where the drift
  /// dominates, added variance keeps the neighbours' weights from going negative.
  void assemble(const Step& step) {
    const double rate = row_.rate.at(step.middle);
    const double growth = rate - row_.yield.at(step.middle);
    for (std::size_t i = 1; i + 1 < size_; ++i) {
      const double down = s_[i] - s_[i - 1];
      const double up = s_[i + 1] - s_[i];
      const double drift = growth * s_[i];
      const double spread = std::max({variance_[i] * s_[i] * s_[i], drift * up, -drift * down});
      lower_[i] = -step.weight * (spread - drift * up) / (down * (down + up));
      upper_[i] = -step.weight * (spread + drift * down) / (up * (down + up));
    }
    lower_.back() = step.weight * growth * s_.back() / (s_.back() - s_[size_ - 2]);
    for (std::size_t i = 0; i < size_; ++i) centre_[i] = 1 + step.weight * rate - lower_[i] - upper_[i];
  }

  /// Solves by the Thomas algorithm and, if `clamps`, floors each value at the payout during the substitution. Each
  /// entry of `best` becomes the larger of itself and the solution.
  void sweep(const Values& right, bool upwards, bool clamps, Values& best) {
    const auto node = [&](std::size_t k) { return upwards ? k : size_ - 1 - k; };
    const Values& solved_first = upwards ? lower_ : upper_;
    const Values& solved_later = upwards ? upper_ : lower_;
    double factor = 0;
    double constant = 0;
    for (std::size_t k = size_; k-- > 0;) {
      const std::size_t i = node(k);
      const double inverse = 1 / (centre_[i] + solved_later[i] * factor);
      factor_[i] = factor = -solved_first[i] * inverse;
      constant_[i] = constant = (right[i] - solved_later[i] * constant + 1e-200) * inverse;
    }
    double value = 0;
    for (std::size_t k = 0; k < size_; ++k) {
      const std::size_t i = node(k);
      value = constant_[i] + factor_[i] * value;
      if (clamps) value = std::max(value, payout_[i]);
      best[i] = std::max(value, best[i]);
    }
  }

  const Row& row_;
  Values s_;
  std::size_t size_;
  bool is_watched_ = true;
  Values payout_, variance_, lower_, centre_, upper_, factor_, constant_;
};

}  // namespace

Reference by_fine_grid(const Row& row) {
  constexpr double cells = 900;
  constexpr double steps = 120;
  const Nodes nodes(row);
  const auto solved = [&](int parts) { return Solver(row, nodes(cells, parts)).today(steps, parts); };
  const std::array values{solved(1), solved(2), solved(4)};
  const double coarse = values[1] + (values[1] - values[0]) / 3;
  const double fine = values[2] + (values[2] - values[1]) / 3;
  constexpr double rounding_share = 2e-10, noisy_share = 5e-9;
  const double size = row.is("digital") ? 1 : row.spot + row.strike;
  const double error = 1.5 * std::abs(fine - coarse) + std::abs(values[2] - values[1]) / 10 + rounding_share * size;
  return {.value = fine, .error = error, .is_noisy = error > noisy_share * size};
}

Reference by_shifted_grid(const Row& row) {
  constexpr double deviations = 12;
  const double deviation = row["sigma"] * std::sqrt(row.expiry);
  Row shifted = row;
  for (double* level : {&shifted.spot, &shifted.strike, &shifted.lower_barrier, &shifted.upper_barrier})
    *level += deviations * deviation - row.strike;
  shifted.model = "cev";
  shifted.parameters = {{"beta", 0}};
  shifted.vol = row["sigma"] / shifted.spot;
  return by_fine_grid(shifted);
}

}  // namespace audit
