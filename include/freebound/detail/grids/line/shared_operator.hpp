#pragma once

// The matrix of each stage of a solve in one state, factorised once for many sets of values: the options of a chain, or
// the sheets of a path variable. That leaves each only its own substitution. The scheme is TR-BDF2 in the form that has
// no explicit part, on differences in ln S, or in the state itself if that may be negative.

#include <array>
#include <cstddef>
#include <utility>

#include "freebound/detail/grids/line/generator.hpp"
#include "freebound/detail/grids/line/mesher.hpp"

namespace freebound::FREEBOUND_DETAIL::grid {

class SharedOperator {
 public:
  /// The LU factors for the upward sweep and for the downward one. Those that are not needed are empty.
  using Pivots = std::array<Span<const Pivot<double>>, 2>;

  /// The equation must outlive this object, and have no Dirichlet or Neumann end. Each of its periods takes
  /// `steps_factor` times its own number of steps.
  template <SpaceScheme Space>
  SharedOperator(const pde::Equation& equation, const Mesher& mesher, std::size_t level, std::size_t steps_factor,
                 Space /*differences*/)
      : equation_(equation), steps_factor_(steps_factor), rows_(mesher.cells(level) + 1) {
    generator_.resize(rows_.size(), equation.differential->nodal());
    mesher.fill(level, generator_.places, generator_.states);
    if (Space::has_mass) mass_.assign(rows_.size(), {0, 1, 0});
    discretise<LogSpot, Space, double>(generator_.places, generator_.states,
                                       equation.axis.metric.is_proportional() ? ChainRule::discrete : ChainRule::none,
                                       generator_.parts.data(), mass_.data());
  }

  [[nodiscard]] const Array<double>& states() const { return generator_.states; }
  /// The rows of the mass matrix, which multiplies a stage's right side. It is empty if that is the identity.
  [[nodiscard]] Span<const Stencil<double>> mass() const { return mass_; }

  [[nodiscard]] Clock clock() const {
    static constexpr OneLegTrBdf2 one_leg;
    static const AnyScheme scheme(one_leg);
    return {scheme, equation_.periods, steps_factor_};
  }

  /// Forms a stage's matrix, less the identity, unless it is that of the stage before.
  FREEBOUND_KERNEL void assemble(const Tick& tick, const Bump& bump) {
    const double weight = -tick.stage.implicit_weight;
    if (std::exchange(weight_, weight) == weight && !tick.opens_period && !equation_.differential->varies_in_time)
      return;
    generator_.read_for(0, equation_, tick, steps_factor_, bump);
    const auto set_rows = [&](const auto& mass_at) {
      generator_.for_each_row(generator_.uniform(), [&](std::size_t i, const Stencil<double>& row, double discount) {
        rows_[i] = weight * row + (1 - weight * discount) * mass_at(i) + Stencil<double>{0, -1, 0};
      });
    };
    if (mass_.empty())
      set_rows([](std::size_t /*i*/) { return Stencil<double>{0, 1, 0}; });
    else
      set_rows([&](std::size_t i) { return mass_[i]; });
    rows_.front() = weight * end_row(0);
    rows_.back() = weight * end_row(1);
    for (Array<Pivot<double>>& pivots : pivots_) pivots.clear();
  }

  /// Factorises the stage's matrix for the sweeps that suit a region of exercise, when they are first needed.
  FREEBOUND_KERNEL Pivots pivots_for(pde::Region region) {
    const auto for_sweep = [&]<Sweep Direction>(Array<Pivot<double>>& pivots) {
      if (!pivots.empty()) return Span<const Pivot<double>>(pivots);
      pivots.make_room(rows_.size());
      factorise<Direction, double, 8>(Span<Pivot<double>>(pivots),
                                      [rows = rows_.data()](std::size_t i) { return rows[i]; });
      return Span<const Pivot<double>>(pivots);
    };
    Pivots result;
    if (region != pde::Region::high) result[0] = for_sweep.template operator()<Sweep::upward>(pivots_[0]);
    if (region == pde::Region::high || region == pde::Region::anywhere)
      result[1] = for_sweep.template operator()<Sweep::downward>(pivots_[1]);
    return result;
  }

 private:
  /// At a far-field end the value is taken to be linear in the state. A drift out of the mesh is dropped unless the
  /// state is a price, since it may be strong enough to make the one-sided difference unstable.
  [[nodiscard]] Stencil<double> end_row(std::size_t side) const {
    const pde::Axis& axis = equation_.axis;
    const std::size_t end = side * (rows_.size() - 1);
    const std::size_t inner = side == 0 ? 1 : end - 1;
    const auto [variance, drift, discount] = generator_.at_node(end);
    const double step = (states()[inner] - states()[end]) / axis.metric.unit(states()[end]);
    const double pull = axis.metric.is_proportional()
                            ? drift / step
                            : reflecting_weight(axis.ends.at(side) == pde::End::reflecting ? variance : 0, drift, step);
    return {side == 0 ? 0 : pull, -pull - discount, side == 0 ? pull : 0};
  }

  const pde::Equation& equation_;
  std::size_t steps_factor_;
  Generator<double> generator_;
  Array<Stencil<double>> rows_, mass_;
  double weight_ = 0;
  std::array<Array<Pivot<double>>, 2> pivots_;
};

}  // namespace freebound::FREEBOUND_DETAIL::grid
