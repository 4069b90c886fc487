// The parts of the finite-difference toolkit, behind `freebound.fd`.

#include <freebound/fd.hpp>

#include "engine_call.hpp"
#include "markets.hpp"
#include "policies.hpp"

namespace freebound::python {

// clang-format off
template <> struct Mirror<fd::Tridiagonal> { FREEBOUND_MIRROR("Tridiagonal", lower, diagonal, upper) };
template <> struct Mirror<fd::Parabolic> { FREEBOUND_MIRROR("Parabolic", initial, diffusion, drift, decay, source, obstacle) };
// clang-format on

void read(Walk& walk, fd::Function& function) { read(walk, static_cast<StateFunction&>(function)); }

namespace {

/// Stands for any time scheme in a Stepper, which reads only the stages and checks the settings.
struct ChosenScheme {
  static constexpr int order = 2;
  SomeScheme scheme;

  [[nodiscard]] Stages stages(Step step) const {
    return std::visit([=](const auto& own) { return own.stages(step); }, scheme);
  }
  [[nodiscard]] double stability_limit() const {
    return std::visit([](const auto& own) { return AnyScheme(own).stability_limit(); }, scheme);
  }
};

/// It counts as having Python functions, so that it keeps the interpreter's lock and only one thread can step it.
class OwnStepper {
 public:
  OwnStepper(nb::handle problem, nb::handle nodes, nb::handle scheme, nb::handle low, nb::handle high,
             nb::handle solver, nb::handle space) {
    auto equation = one_from<fd::Parabolic>(problem, "problem");
    auto mesh = one_from<fd::Vector>(nodes, "nodes");
    const ChosenScheme timing{one_from<SomeScheme>(scheme, "scheme")};
    const std::array ends{one_from<fd::End>(low, "low"), one_from<fd::End>(high, "high")};
    const auto chosen_solver = one_from<SomeSolver>(solver, "solver");
    const auto chosen_space = one_from<SomeSpace>(space, "space");
    const auto make = [&](const auto& own_solver, const auto& own_space) {
      stepper_.emplace(std::move(equation), std::move(mesh), timing, ends[0], ends[1], own_solver, own_space);
    };
    EngineCall(true).run([&] { std::visit(make, chosen_solver, chosen_space); });
  }

  void step(nb::handle length) {
    const auto dt = one_from<double>(length, "dt");
    if (std::exchange(is_stepping_, true)) throw InvalidInput("the stepper is already taking a step");
    try {
      EngineCall(true).run([&] { stepper_->step(dt); });
    } catch (...) {
      is_stepping_ = false;
      throw;
    }
    is_stepping_ = false;
  }

  [[nodiscard]] const fd::Stepper& own() const { return *stepper_; }

 private:
  std::optional<fd::Stepper> stepper_;
  bool is_stepping_ = false;  // A function may call back, or let another thread in.
};

nb::object solve_complementarity(nb::handle a, nb::handle b, nb::handle g, nb::handle solver, nb::handle guess) {
  const auto matrix = one_from<fd::Tridiagonal>(a, "a");
  const std::array lists{one_from<fd::Vector>(b, "b"), one_from<fd::Vector>(g, "g"),
                         one_from<fd::Vector>(guess, "guess")};
  const auto chosen = one_from<SomeSolver>(solver, "solver");
  fd::LcpResult result;
  EngineCall(false).run([&] {
    result =
        std::visit([&](const auto& own) { return fd::solve_lcp(matrix, lists[0], lists[1], own, lists[2]); }, chosen);
  });
  return nb::make_tuple(array_of(std::move(result.values)), result.iterations, result.residual);
}

/// Converts each row of a table by the member of HeatVariables that has this name.
nb::object convert(const fd::HeatVariables& heat, std::string_view name, const InputArray& table) {
  std::vector<double> results(table.shape(0));
  for (std::size_t row = 0; row < results.size(); ++row) {
    const Span<const double> point(table.data() + row * table.shape(1), table.shape(1));
    if (point.size() == 3)
      results[row] = name == "u" ? heat.u(point[0], point[1], point[2]) : heat.value(point[0], point[1], point[2]);
    else if (name == "x" || name == "spot")
      results[row] = name == "x" ? heat.x(point[0]) : heat.spot(point[0]);
    else
      results[row] = name == "tau" ? heat.tau(point[0]) : heat.time(point[0]);
  }
  return array_of(std::move(results));
}

}  // namespace

void add_toolkit(nb::module_& module) {
  using namespace nb::literals;
  using Handle = nb::handle;
  module.def(
      "thomas",
      [](Handle a, Handle b) {
        return array_of(fd::thomas(one_from<fd::Tridiagonal>(a, "a"), one_from<fd::Vector>(b, "b")));
      },
      "a"_a.none(), "b"_a.none());
  module.def("solve_lcp", solve_complementarity, "a"_a.none(), "b"_a.none(), "g"_a.none(), "solver"_a.none(),
             "guess"_a.none());
  module.def(
      "even_nodes",
      [](Handle low, Handle high, Handle cells) {
        return array_of(fd::even_nodes(one_from<double>(low, "low"), one_from<double>(high, "high"),
                                       one_from<int>(cells, "cells")));
      },
      "low"_a.none(), "high"_a.none(), "cells"_a.none());
  nb::class_<fd::HeatVariables>(module, "HeatVariables")
      .def(
          "__init__",
          [](fd::HeatVariables* self, Handle market, Handle strike, Handle expiry) {
            new (self) fd::HeatVariables(one_from<BlackScholes>(market, "market"), one_from<double>(strike, "strike"),
                                         one_from<double>(expiry, "expiry"));
          },
          "market"_a.none(), "strike"_a.none(), "expiry"_a.none())
      .def("convert", convert)
      .def("alpha", &fd::HeatVariables::alpha)
      .def("beta", &fd::HeatVariables::beta);
  nb::class_<OwnStepper>(module, "Stepper")
      .def(nb::init<Handle, Handle, Handle, Handle, Handle, Handle, Handle>(), "problem"_a.none(), "nodes"_a.none(),
           "scheme"_a.none(), "low"_a.none(), "high"_a.none(), "solver"_a.none(), "space"_a.none())
      .def("step", &OwnStepper::step, "dt"_a.none())
      .def("time", [](const OwnStepper& self) { return self.own().time(); })
      .def("nodes", [](const OwnStepper& self) { return array_of(self.own().nodes()); })
      .def("values", [](const OwnStepper& self) { return array_of(self.own().values()); })
      .def("iterations", [](const OwnStepper& self) { return self.own().iterations(); })
      .def("residual", [](const OwnStepper& self) { return self.own().residual(); });
}

}  // namespace freebound::python
