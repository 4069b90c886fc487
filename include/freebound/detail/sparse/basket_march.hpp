#pragma once

// One solve of an option on many assets, on one of the full grids of a combination.
//
// Time t runs from 0 today to 1 at expiry, the states are the variables z of IndexAxes, and the values are discounted
// to today. That leaves the heat equation. The first state has a mesh of finite differences, on which exercise is
// imposed. Each other state has a few Gauss-Hermite nodes in y = z / sqrt(t + t0), which spread as the paths do, and
// along which
//
//     V_t + (V_yy - y V_y) / (2 (t + t0)) = 0.
//
// That is solved exactly for the polynomial through the nodes. A "line" is a row of nodes along the first state.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "freebound/detail/grids/line/shared_solver.hpp"
#include "freebound/detail/sparse/hermite_rule.hpp"
#include "freebound/detail/sparse/index_axes.hpp"
#include "freebound/detail/sparse/smooth_kinks.hpp"

namespace freebound::FREEBOUND_DETAIL::sparse {

class BasketMarch {
  using Real = NarrowPack;

 public:
  using Orders = std::array<std::size_t, most_assets>;

  /// This is t0. The smaller it is, the fewer nodes a price needs, but the closer are those that give today's Greeks.
  static constexpr double head_start = 0.05;

  /// `rules` has one for each state after the first. All the arguments must outlive this object.
  BasketMarch(const ManyTerms& contract, const ManyAssets& model, const IndexAxes& axes, const pde::Equation& equation,
              const grid::Mesher& mesher, std::size_t level, Span<const HermiteRule* const> rules, const Bump& bump)
      : contract_(contract),
        model_(model),
        equation_(equation),
        rules_(rules),
        rate_bump_(bump.of(parameter::rate)),
        operator_(equation, mesher, level, std::size_t{1} << level, FiniteDifferences{}),
        size_(operator_.states().size()),
        solver_(operator_) {
    for (std::size_t a = 0; a < model.count; ++a) {
      const double deviation = (model.vol[a] + bump.of(parameter::vol)) * std::sqrt(contract.expiry());
      for (std::size_t k = 0; k < axes.count; ++k) loadings_[k][a] = deviation * axes.loading[k][a];
      convexity_[a] = square(deviation) / 2;
    }
    for (const HermiteRule* rule : rules) strides_.push_back(std::exchange(lines_, lines_ * rule->size()));
    // The lines of the first state lie one after another, each padded to whole registers.
    length_ = whole_registers(size_);
    for (Array<double>* field : {&values_, &earlier_, &floor_, &spare_}) field->assign(lines_ * length_, 0.0);
    for (std::size_t a = 0; a < terms(); ++a) {
      Array<double>& factors = along_first_.emplace_back(length_);
      for (std::size_t i = 0; i < size_; ++i) factors[i] = std::exp(loading_of(0, a) * operator_.states()[i]);
    }
  }

  void run() {
    exercise(1);
    for (grid::Clock clock = operator_.clock(); !clock.done();) {
      last_ = clock.next();
      const pde::Period& period = equation_.periods[last_.period];
      step(period);
      if (last_.closes_period && !clock.done() && period.ends_with_event) exercise(period.to);
    }
  }

  /// Returns today's value, or a derivative of it. orders[k] is the order along state k.
  [[nodiscard]] double today(const Orders& orders) const {
    const std::size_t first = find_cell(operator_.states(), 0) - 1;
    std::array<double, 3> values{};
    for (std::size_t line = 0; line < lines_; ++line) {
      double weight = 1;
      for (std::size_t k = 0; k < rules_.size(); ++k) {
        const std::size_t order = orders.at(k + 1);
        weight *= rules_[k]->derivative_at_zero(order, node_of(line, k)) *
                  std::pow(head_start, -0.5 * static_cast<double>(order));
      }
      for (std::size_t i = 0; i < values.size(); ++i) values.at(i) += weight * values_[line * length_ + first + i];
    }
    const Taylor along = interpolate({&operator_.states()[first], values.size()}, values, 0);
    return std::array{along.value, along.slope, along.curvature}.at(orders[0]);
  }

 private:
  [[nodiscard]] bool is_geometric() const { return contract_.is_on(Index::geometric); }
  /// The index is a sum of so many exponentials in the states.
  [[nodiscard]] std::size_t terms() const { return is_geometric() ? 1 : model_.count; }
  [[nodiscard]] std::size_t node_of(std::size_t line, std::size_t k) const {
    return line / strides_[k] % rules_[k]->size();
  }

  /// Returns what a term takes from its asset, which for a geometric mean is the mean over all of them.
  template <class Number>
  [[nodiscard]] double of_term(std::size_t term, const Number& of_asset) const {
    if (!is_geometric()) return of_asset(term);
    double sum = 0;
    for (std::size_t a = 0; a < model_.count; ++a) sum += of_asset(a);
    return sum / static_cast<double>(model_.count);
  }

  [[nodiscard]] double loading_of(std::size_t k, std::size_t term) const {
    return of_term(term, [&](std::size_t a) { return loadings_.at(k)[a]; });
  }

  /// Writes what exercise pays at a time, discounted to today. It may be negative.
  FREEBOUND_KERNEL void read_floor(double time) {
    const double years = time * contract_.expiry();
    const double paid = side_of(contract_.payoff.right) * model_.discount(years, rate_bump_);
    std::fill(floor_.begin(), floor_.end(), -paid * contract_.payoff.strike);
    Array<double> factors(lines_);
    for (std::size_t term = 0; term < terms(); ++term) {
      const double travel = of_term(term, [&](std::size_t a) {
        return std::log(std::max(model_.spot[a], min_amount)) + model_.growth_until(a, years, rate_bump_) -
               convexity_[a] * time;
      });
      factors[0] = paid * (is_geometric() ? 1 : (*contract_.payoff.weights)[term]) * std::exp(travel);
      for (std::size_t k = 0; k < rules_.size(); ++k) {
        const double loading = loading_of(k + 1, term);
        // A lone node stands for the variable's mean, and so keeps each forward.
        for (std::size_t j = rules_[k]->size(); j-- > 0;) {
          const double factor =
              std::exp(loading * (rules_[k]->size() > 1 ? rules_[k]->nodes[j] * std::sqrt(time + head_start)
                                                        : loading * time / 2));
          for (std::size_t line = 0; line < strides_[k]; ++line)
            factors[j * strides_[k] + line] = factor * factors[line];
        }
      }
      for (std::size_t line = 0; line < lines_; ++line)
        add_line(factors[line], along_first_[term].data(), &floor_[line * length_]);
    }
  }

  FREEBOUND_INLINE void add_line(double weight, const double* from, double* to) const {
    for (std::size_t i = 0; i < length_; i += register_width)
      store(to + i, mul_add(Real(weight), load<Real>(from + i), load<Real>(to + i)));
  }

  /// Takes the larger of the values and the payout.
  void exercise(double time) {
    read_floor(time);
    for (std::size_t at = 0; at < values_.size(); ++at) floor_[at] -= values_[at] += tail_dust;
    for (std::size_t at = 0; at < values_.size(); at += length_)
      add_positive_part({&floor_[at], size_}, {&values_[at], size_}, contract_.style() == Style::american);
  }

  /// Carries a field back along the other states, from one time to an earlier one.
  FREEBOUND_INLINE void spread(Array<double>& field, double from, double to) {
    for (std::size_t k = 0; k < rules_.size(); ++k) {
      const std::size_t count = rules_[k]->size();
      if (count == 1) continue;
      const Array<double> matrix = rules_[k]->expectation(std::sqrt((to + head_start) / (from + head_start)));
      std::fill(spare_.begin(), spare_.end(), 0.0);
      for (std::size_t line = 0; line < lines_; ++line) {
        const std::size_t row = node_of(line, k);
        for (std::size_t j = 0; j < count; ++j)
          add_line(matrix[row * count + j], &field[(line + j * strides_[k] - row * strides_[k]) * length_],
                   &spare_[line * length_]);
      }
      std::swap(field, spare_);
    }
  }

  /// Takes one stage. Its right-hand side is carried to the stage's time along the other states, exactly, and the first
  /// state's equation is then solved. Afterwards `earlier_` holds that right-hand side, which the next stage needs.
  FREEBOUND_KERNEL void step(const pde::Period& period) {
    operator_.assemble(last_, {});
    const Stage stage = last_.stage;
    for (std::size_t at = 0; at < values_.size(); at += register_width)
      store(&earlier_[at], stage.current * load<Real>(&values_[at]) + stage.previous * load<Real>(&earlier_[at]));
    spread(earlier_, last_.time + last_.span, last_.time);
    if (period.has_obstacle) read_floor(last_.time);
    for (std::size_t first = 0; first < lines_; first += register_width) solve_lines(first, period.has_obstacle);
  }

  /// Solves along the first state, with each of a few lines in one lane.
  FREEBOUND_INLINE void solve_lines(std::size_t first, bool has_obstacle) {
    const auto line_of = [&](Array<double>& field, std::size_t k) {
      return &field[std::min(first + k, lines_ - 1) * length_];
    };
    const auto into_lanes = [&](Array<double>& field, Array<Real>& lanes) {
      lanes.make_room(length_);
      for (std::size_t i = 0; i < length_; i += register_width) {
        for (std::size_t k = 0; k < register_width; ++k) lanes[i + k] = load<Real>(line_of(field, k) + i);
        transpose(&lanes[i]);
      }
    };
    into_lanes(earlier_, rights_);
    if (has_obstacle) into_lanes(floor_, floors_);
    // The exercise boundary is placed between the nodes, since rounding it would leave an erratic error.
    std::array<double, register_width> markers{};
    solver_.solve(rights_.data(), has_obstacle ? floors_.data() : nullptr, markers.data());
    for (std::size_t i = 0; i < length_; i += register_width) {
      transpose(&rights_[i]);
      for (std::size_t k = 0; k < register_width; ++k) store(line_of(values_, k) + i, rights_[i + k]);
    }
  }

  const ManyTerms& contract_;
  const ManyAssets& model_;
  const pde::Equation& equation_;
  Span<const HermiteRule* const> rules_;
  double rate_bump_;
  grid::SharedOperator operator_;
  std::size_t size_, length_ = 0, lines_ = 1;
  grid::SharedSolver<Real> solver_;
  std::array<AssetVector, most_assets> loadings_{};  // [state][asset], in ln S
  AssetVector convexity_{};
  Array<std::size_t> strides_;  // between the lines along each other state
  std::vector<Array<double>> along_first_;
  Array<double> values_, earlier_;
  Array<double> floor_, spare_;
  Array<Real> rights_, floors_;
  grid::Tick last_;
};

}  // namespace freebound::FREEBOUND_DETAIL::sparse
