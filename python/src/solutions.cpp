// The call behind `solve`, and the solution that it returns.

#include "methods.hpp"
#include "result_columns.hpp"
#include "trades.hpp"

namespace freebound::python {
namespace {

/// A solution may solve again, so it keeps its method, and every reading of it is a call into the engine.
class WholeSolution {
 public:
  WholeSolution(const Trades& trades, nb::handle method_object, const Settings& settings, bool keeps_surface,
                nb::handle observer)
      : assets_(trades.some_model().assets) {
    struct Kept {
      MethodValue method;
      Candidates candidates{};
    };
    const auto kept = std::make_shared<Kept>(Kept{read_method(method_object)});
    AnyMethod& form = kept->method.form;
    if (std::holds_alternative<Auto>(form)) form = GridThatSuits{};
    kept->candidates = candidates_of(trades.some_contract(), trades.some_model(), form);
    const bool has_one_state = trades.some_model().states == 1;
    if (!trades.some_model().match_with(trades.some_contract())->has_solution ||
        std::holds_alternative<Formula>(form) || (!has_one_state && std::holds_alternative<Integral>(form)))
      unsupported("solve needs a grid, tree or boundary method, and a contract whose value depends on the spots alone");
    if (!observer.is_none() &&
        !(has_one_state && (std::holds_alternative<AnyGrid>(form) || std::holds_alternative<GridThatSuits>(form))))
      unsupported("observer is given, but only a Grid shows its steps");
    has_functions_ = trades.has_functions() || kept->method.has_functions;
    EngineCall call(has_functions_, settings.progress);
    const auto show = [&](const GridStep& step) {
      call.in_python([&] {
        observer(step.time, array_of(std::vector(step.nodes.begin(), step.nodes.end())),
                 array_of(std::vector(step.values.begin(), step.values.end())), step.iterations, step.residual);
      });
    };
    const StepObserver any_observer = show;
    Solved solved;
    call.run([&] {
      solved = solve_whole(trades.problem(0), {kept, &kept->candidates},
                           {Wanted::solution, trades.tolerance(0), settings.max_work, settings.threads},
                           keeps_surface ? Keep::surface : Keep::today, observer.is_none() ? nullptr : &any_observer);
    });
    error_ = solved.error;
    several_ = std::move(solved.parts_nd);
    if (has_one_state) one_.emplace(std::move(solved.parts), error_);
  }

  [[nodiscard]] double error() const { return error_; }
  /// Returns "one", "assets" or "two", for the states at which it is read.
  [[nodiscard]] const char* kind() const { return one_ ? "one" : (assets_ > 1 ? "assets" : "two"); }

  /// Reads a quantity at each of some points, whose coordinates are the rows of a table.
  [[nodiscard]] nb::object read(std::string_view quantity, const InputArray& table) const {
    const std::size_t width = table.shape(1);
    std::vector<double> results;
    EngineCall(has_functions_).run([&] {
      for (std::size_t row = 0; row < table.shape(0); ++row) {
        poll_host();
        const Span<const double> point(table.data() + row * width, width);
        one_ ? read_one(quantity, point, results) : read_several(quantity, point, results);
      }
    });
    return array_of(std::move(results));
  }

  [[nodiscard]] nb::object nodes(std::size_t axis) const {
    return array_of(one_ ? one_->nodes() : several_.nodes_along(axis));
  }
  [[nodiscard]] nb::object mesh() const {
    return nb::make_tuple(array_of(one_.value().values()), array_of(one_->times()), one_->iterations());
  }

 private:
  void read_one(std::string_view quantity, Span<const double> point, std::vector<double>& results) const {
    const double first = point[0];
    if (quantity == "value")
      return results.push_back(point.size() == 1 ? one_->value(first) : one_->value(first, point[1]));
    if (quantity == "delta") return results.push_back(one_->delta(first));
    if (quantity == "gamma") return results.push_back(one_->gamma(first));
    if (quantity == "theta") return results.push_back(one_->theta(first));
    if (quantity == "covers") return results.push_back(one_->covers(first) ? 1 : 0);
    if (quantity == "boundary") return results.push_back(one_->exercise_boundary(first));
    const auto [low, high] = one_->exercise_boundaries(first);
    results.insert(results.end(), {low, high});
  }

  void read_several(std::string_view quantity, Span<const double> point, std::vector<double>& results) const {
    const std::size_t states = std::max<std::size_t>(assets_, 2);
    if (point.size() != states)
      refuse("the number of states", static_cast<double>(point.size()), std::to_string(states));
    if (quantity == "boundary") return results.push_back(several_.boundary(point[0], point[1]));
    const Sample sample = several_.today(point);
    if (quantity == "value" || quantity == "theta")
      return results.push_back(quantity == "value" ? sample.value : sample.theta);
    std::vector<double> deltas(assets_, sample.delta);
    std::vector<double> gammas(assets_ * assets_, sample.gamma);
    if (assets_ > 1) write_asset_greeks(sample.sensitivities, assets_, deltas.data(), gammas.data());
    const std::vector<double>& wanted = quantity == "delta" ? deltas : gammas;
    results.insert(results.end(), wanted.begin(), wanted.end());
  }

  std::size_t assets_;
  bool has_functions_ = false;
  double error_ = unset;
  std::optional<Solution> one_;
  SolutionPartsNd several_;
};

}  // namespace

void add_solutions(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<WholeSolution>(module, "WholeSolution")
      .def(nb::init<const Trades&, nb::handle, const Settings&, bool, nb::handle>(), "trades"_a, "method"_a.none(),
           "settings"_a, "keeps_surface"_a, "observer"_a.none())
      .def("error", &WholeSolution::error)
      .def("kind", &WholeSolution::kind)
      .def("read", &WholeSolution::read)
      .def("nodes", &WholeSolution::nodes)
      .def("mesh", &WholeSolution::mesh);
}

}  // namespace freebound::python
