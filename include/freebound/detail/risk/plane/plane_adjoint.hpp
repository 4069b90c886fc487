#pragma once

// Every sensitivity from the ADI grid in two dimensions. A change dF in the operator acts like the source term dF V,
// and the density that splitting::PlaneDensity takes forward gives that term's weight in the price. There is one dF for
// each of the rate, the yield and the volatility, whatever their number of steps, and one for each other parameter of
// the model.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/calls/risk.hpp"
#include "freebound/detail/grids/splitting/plan_nd.hpp"
#include "freebound/detail/grids/splitting/plane_density.hpp"
#include "freebound/detail/pde/plane.hpp"
#include "freebound/detail/risk/inputs.hpp"
#include "freebound/detail/risk/line/date_transpose.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

using PlanePlan = splitting::PlanNd<2, AnySplitting>;

/// The operator of a model with one parameter changed, for the mesh of the unchanged one. The second state may be
/// measured in a unit that depends on that parameter.
class NeighbourOperator final : public pde::OperatorNd<2> {
 public:
  NeighbourOperator(Owned<AnyProblem> problem, Owned<Plan> plan, const pde::EquationNd<2>& equation, const Metric& own)
      : problem_(std::move(problem)),
        plan_(std::move(plan)),
        differential_(*equation.differential),
        unit_(own.is_proportional() ? 1 : equation.axes[1].metric.length / own.length) {}

  void fill(const pde::MeshNd<2>& mesh, const pde::Moment& when, const Bump& bump,
            pde::CoefficientsNd<2>& results) const override {
    differential_.fill(mesh, when, bump, results);
    for (pde::Coefficients& c : results.along[1]) c = {c.variance * square(unit_), c.drift * unit_, c.discount};
    for (double& covariance : results.lines.covariance[0]) covariance *= unit_;
  }

 private:
  Owned<AnyProblem> problem_;
  Owned<Plan> plan_;
  const pde::OperatorNd<2>& differential_;
  double unit_;
};

class PlaneAdjoint final : public Adjoint {
  using Loop = splitting::TimeLoopNd<2, AnySplitting>;
  using PlanMaker = FunctionRef<Owned<Plan>(const AnyProblem&, Wanted)>;

 public:
  /// Returns the adjoint of a plan, or null if it has none. make(problem) gives the whole plan for a changed model, and
  /// part(whole) the part of it that is like `plan`. The plan, problem and request must outlive the result.
  static Owned<Adjoint> of(PlanePlan& plan, const AnyProblem& problem, const RiskRequest& request, const Inputs& inputs,
                           PlanMaker make, FunctionRef<Plan&(Plan&)> part) {
    // A leverage depends on the rates and dividends through the forward, which the adjoint does not follow.
    if (has_any(problem.features, feature::levered)) return {};
    if (plan.method().alters_problem() || plan.equation().conditions->along_first() == nullptr) return {};
    Owned<PlaneAdjoint> adjoint = make_owned<PlaneAdjoint>(plan, *problem.market, request.numbers);
    for (const std::size_t k : inputs.reported()) {
      const ModelNumber& number = request.numbers[k];
      if (number.is_dividend() || is_of_market(number) || is_vol_field(number.name) || is_of_jumps(number)) continue;
      for (const double side : {1.0, -1.0}) {
        const double by = side * bump_share * inputs.length_of(number);
        try {
          Owned<AnyProblem> changed =
              request.problem_with([&](const ModelFields& fields) { shift_number(fields, number, by); });
          changed->resolve_knock_in();
          Owned<Plan> whole = make(*changed, Wanted::greeks);
          const pde::EquationNd<2>& equation = static_cast<const PlanePlan&>(part(*whole)).equation();
          adjoint->parameters_.push_back({k, by,
                                          make_owned<NeighbourOperator>(std::move(changed), std::move(whole), equation,
                                                                        plan.equation().axes[1].metric)});
          break;
        } catch (const InvalidInput&) {  // The number is at the end of its range.
          continue;
        }
      }
    }
    return adjoint;
  }

  PlaneAdjoint(PlanePlan& plan, const SpotMarket& market, Span<const ModelNumber> numbers)
      : plan_(plan), equation_(plan.equation()), market_(market), numbers_(numbers) {}

  [[nodiscard]] bool covers(const ModelNumber& number) const override {
    const auto is_it = [&](const Parameter& one) { return &numbers_[one.number] == &number; };
    return is_of_market(number) || is_second_state(number) ||
           std::any_of(parameters_.begin(), parameters_.end(), is_it);
  }

  [[nodiscard]] double work(std::size_t level) const override {
    constexpr double fields = 2, padding = 1.25;
    constexpr double cost_of_density = 2;  // in solves
    const double solves = 1 + cost_of_density + (equation_.vol_is_a_state ? 0 : 2);
    const double bytes = fields * padding * sizeof(double) * plan_.node_steps(level);
    return bytes < std::min(max_tape_bytes, plan_.method().max_memory) ? plan_.work(level) / plan_.solves() * solves
                                                                       : unaffordable;
  }

  Differentiated solve(std::size_t level, double spare_work, double vol_shift) override {
    Loop loop = plan_.prepared_loop(level, {}, spare_work);
    std::vector<Step> tape;
    const auto record = [&](const splitting::SolvedStep<2>& step) {
      tape.push_back({step.tick, step.before, step.layer.values, exercise_of(step, loop.mesh.shape)});
    };
    const FunctionRef<void(const splitting::SolvedStep<2>&)> observer(record);
    loop.observer = &observer;
    const pde::Layer today = plan_.run(loop, level, spare_work);
    const auto read = [&](const Bump& bump) {
      Sample sample;
      plan_.read(loop.mesh, pde::Layer(today), level, bump, {}, {&sample, 1});
      return sample;
    };
    Differentiated found{read({}), {market_, numbers_.size()}};
    found.sample.unforeseen_work = loop.unforeseen_work;
    go_forward(loop, tape, today, found.gradient);
    found.gradient.set_vega_and_rho(market_, found.sample);
    const std::array<Bump, 2> shifts{{{parameter::vol, vol_shift}, {parameter::vol, -vol_shift}}};
    std::array<Sample, 2> shifted;
    if (equation_.vol_is_a_state) {
      shifted = {read(shifts[0]), read(shifts[1])};
      set_sensitivity(found.sample, vega_slot, equation_.bumps[vega_slot], read(equation_.bumps[vega_slot]));
      for (std::size_t k = 0; k < numbers_.size(); ++k) {
        if (is_second_state(numbers_[k]))
          found.gradient.others[k] =
              found.sample.vega() / (numbers_[k].name == "v0" ? 2 * std::sqrt(numbers_[k].value) : 1);
      }
    } else {
      plan_.solve_under(level, spare_work, shifts, shifted);
    }
    set_vol_curvature(found, shifted[0], shifted[1], vol_shift);
    return found;
  }

 private:
  /// The difference of two operators is this share of the distance over which the value curves.
  static constexpr double bump_share = 2e-5;

  struct Parameter {
    std::size_t number;
    double by;
    Owned<NeighbourOperator> differential;
  };

  struct Step {
    grid::Tick tick;
    Field before;  ///< empty unless the step opens a period
    Field values;
    Field exercise;  ///< as splitting::PlaneDensity::advance takes it; empty if there is no obstacle
  };

  /// One operator on the mesh.
  struct Applied {
    const pde::OperatorNd<2>* differential;
    Bump bump{};
    pde::CoefficientsNd<2> coefficients{};
    splitting::SplitStencils<2> stencils{};
    std::optional<splitting::SplitOperator<2>> split{};

    void follow(Loop& loop, const pde::Period& period, double time) {
      loop.form(*differential, period, time, bump, coefficients, stencils);
      split ? split->follow_stencils() : void(split.emplace(stencils, pde::Region::nowhere, 1, false));
    }

    [[nodiscard]] double between(const Field& weights, const Field& values) {
      NarrowPack sum = 0.0;
      split->apply(values, [&](std::size_t at, const NarrowPack& axes, const NarrowPack& mixed) {
        sum = mul_add(weights.pack(at), axes + mixed, sum);
      });
      return sum_lanes(sum);
    }
  };

  static bool is_of_jumps(const ModelNumber& number) {
    return number.name == "intensity" || number.name.starts_with("jump_");
  }

  /// Whether a number is today's value of the second state, whose sensitivity follows from vega.
  [[nodiscard]] bool is_second_state(const ModelNumber& number) const {
    return equation_.vol_is_a_state && is_vol_field(number.name) && number.value > 0;
  }

  static Field exercise_of(const splitting::SolvedStep<2>& step, const Shape<2>& shape) {
    const pde::Layer& layer = step.layer;
    if (layer.floor.empty()) return {};
    Field marks(shape);
    for (std::size_t at = 0; at < shape.total; at += register_width) {
      const NarrowPack gap = layer.values.pack(at) - layer.floor.pack(at);
      const NarrowPack room = layer.cap.empty() ? NarrowPack(1.0) : layer.cap.pack(at) - layer.values.pack(at);
      marks.set(at, select(gap <= 0.0 || room <= 0.0, NarrowPack(-1.0), NarrowPack(0.0)));
    }
    for (std::size_t line = 0; line < layer.markers.size(); ++line) {
      if (!is_finite(layer.markers[line])) continue;
      for (std::size_t at = line + shape.stride[0]; at + shape.stride[0] < shape.total; at += shape.stride[0]) {
        const bool is_beside = marks[at] == 0 && std::min(marks[at - shape.stride[0]], marks[at + shape.stride[0]]) < 0;
        if (is_beside && layer.floor[at] != 0) marks[at] = step.multiplier[at] / (layer.values[at] - layer.floor[at]);
      }
    }
    return marks;
  }

  void go_forward(Loop& loop, const std::vector<Step>& tape, const pde::Layer& today, Gradient& gradient) const {
    constexpr std::array curves{parameter::rate, parameter::yield, parameter::vol};
    std::vector<Applied> operators(1 + curves.size() + parameters_.size());
    for (std::size_t k = 0; k < operators.size(); ++k) {
      operators[k].differential =
          k <= curves.size() ? equation_.differential.get() : parameters_[k - 1 - curves.size()].differential.get();
      if (k > 0 && k <= curves.size()) operators[k].bump = {curves[k - 1], bump_share / 10};
    }
    operators[0].stencils.shape = loop.mesh.shape;
    splitting::PlaneDensity density(operators[0].stencils, plan_.method().scheme, loop.jumps());
    weigh_today(loop.mesh, today, density.weights);
    for (const pde::Period& period : equation_.periods) gradient.stretches.push_back({{period.to, period.from}});
    Field middle(loop.mesh.shape);
    for (std::size_t n = tape.size(); n-- > 0;) {
      const grid::Tick& tick = tape[n].tick;
      if (tick.closes_period || equation_.differential->varies_in_time) {
        for (Applied& one : operators) one.follow(loop, equation_.periods[tick.period], tick.sampled_time);
        density.follow_stencils();
      }
      density.advance(tick, tape[n].exercise.empty() ? nullptr : &tape[n].exercise);
      // A damped step is fully implicit, and any other is centred in time.
      const Field& later =
          tick.stage.explicit_weight == 0 ? tape[n].values : (tick.opens_period ? tape[n].before : tape[n - 1].values);
      for (std::size_t at = 0; at < loop.mesh.shape.total; at += register_width)
        middle.set(at, 0.5 * (tape[n].values.pack(at) + later.pack(at)));
      const double own = operators[0].between(density.on_source, middle);
      const auto change = [&](std::size_t k) { return operators[k].between(density.on_source, middle) - own; };
      Gradient::Stretch& stretch = gradient.stretches[tick.period];
      const double growth = market_.is_future ? 0 : -change(2) / operators[2].bump.size;
      stretch.discount += change(1) / operators[1].bump.size - growth;
      stretch.growth += growth;
      if (!equation_.vol_is_a_state) stretch.vol += change(3) / operators[3].bump.size;
      for (std::size_t k = 0; k < parameters_.size(); ++k)
        gradient.others[parameters_[k].number] += change(1 + curves.size() + k) / parameters_[k].by;
      if (tick.opens_period && (n == 0 || equation_.periods[tick.period - 1].ends_with_event))
        pass_date(loop.mesh, tick.period, n > 0 ? &tape[n - 1].values : nullptr, density.weights, gradient);
    }
  }

  /// The price is read along the first axis, after a cubic across the four nearest lines.
  void weigh_today(const pde::MeshNd<2>& mesh, const pde::Layer& today, Field& weights) const {
    const auto& [first, second] = equation_.axes;
    const pde::Plane<2> plane{equation_.axes, mesh, today, false, equation_.periods.back().live};
    const Array<double> along = weights_in_price(plane.slice(0, second.start), mesh.states[0], first.start,
                                                 *equation_.conditions->along_first(), equation_.scale);
    constexpr std::size_t count = 4;
    const Array<double>& others = mesh.states[1];
    const std::size_t start = stencil_start(find_cell(others, second.start), count, 0, others.size());
    for (std::size_t j = 0; j < count; ++j) {
      const double share = lagrange_weight({&others[start], count}, j, second.start);
      for (std::size_t i = 0; i < along.size(); ++i) weights[i * mesh.shape.stride[0] + start + j] = share * along[i];
    }
  }

  /// Takes the weights across a date, line by line. At expiry there are no `later` values.
  void pass_date(const pde::MeshNd<2>& mesh, std::size_t date, const Field* later, Field& weights,
                 Gradient& gradient) const {
    const Span<const double> states = mesh.states[0];
    const std::size_t stride = mesh.shape.stride[0];
    Array<double> before(states.size());
    Array<double> values(states.size());
    Array<double> after(states.size());
    LaterValues line{{}, after};
    const DateOnLine on_line{*equation_.conditions->along_first(),
                             date,
                             states,
                             equation_.axes[0].metric,
                             equation_.scale,
                             before,
                             {&line, &line}};
    const double time = equation_.periods[date].from;
    mesh.for_each_line([&](std::size_t j) {
      for (std::size_t i = 0; i < states.size(); ++i)
        before[i] = (later != nullptr ? 0 : before[i]) + std::exchange(weights[i * stride + j], 0);
      if (later == nullptr) return;
      for (std::size_t i = 0; i < states.size(); ++i) values[i] = (*later)[i * stride + j];
      line.values.fit(states, values);
      DateTranspose(on_line).run();
      add_dividends(on_line, market_, time, equation_.expiry(), gradient);
      for (std::size_t i = 0; i < states.size(); ++i) weights[i * stride + j] = std::exchange(after[i], 0);
    });
    // All lines have the same values at expiry.
    if (later == nullptr) add_dividends(on_line, market_, time, equation_.expiry(), gradient);
  }

  PlanePlan& plan_;
  const pde::EquationNd<2>& equation_;
  const SpotMarket& market_;
  Span<const ModelNumber> numbers_;
  std::vector<Parameter> parameters_;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
