#include "methods.hpp"

#include <freebound/detail/runtime/named_methods.hpp>
#include <freebound/fd/boundaries/ends.hpp>
#include <set>

#include "policies.hpp"

namespace freebound::python {
namespace {

// In Python a method's policies are fields, and not template arguments.

struct GridChoice {
  SomeScheme scheme;
  SomeSolver exercise;
  std::variant<Dirichlet, Neumann, Linearity> boundary;
  std::variant<LogSpot, Spot, HeatTransform> coordinates;
  std::optional<SomeSpace> space;
  Steps space_steps, time_steps;
  std::optional<Spacing> spacing;
  std::optional<Domain> domain;
  bool textbook;
  fd::Vector nodes, times;
};

struct GridNdChoice {
  SomeSchemeOrSplitting scheme;
  Steps space_steps, time_steps;
  double max_memory;
  std::vector<GridAxis> axes;
};

struct BinomialChoice {
  std::variant<CoxRossRubinstein, JarrowRudd, EqualProbabilities, EqualJumps, LeisenReimer> lattice;
  Steps steps;
  std::optional<bool> smooth;
  std::optional<TreeWalk> walk;
};

struct TrackingChoice {
  Steps space_steps, time_steps;
  std::optional<SomeSchemeOrSplitting> scheme;
};

struct EndChoice {
  enum class Kind { dirichlet, neumann, linearity } kind;
  std::function<double(double)> value;
};

}  // namespace

template <>
inline constexpr std::array<std::string_view, 2> words_for<Spacing>{"uniform", "stretched"};
template <>
inline constexpr std::array<std::string_view, 2> words_for<TreeWalk>{"rollback", "summation"};
template <>
inline constexpr std::array<std::string_view, 3> words_for<EndChoice::Kind>{"dirichlet", "neumann", "linearity"};

// clang-format off
template <> struct Mirror<Dirichlet> { FREEBOUND_MIRROR("Dirichlet") };
template <> struct Mirror<Neumann> { FREEBOUND_MIRROR("Neumann") };
template <> struct Mirror<Linearity> { FREEBOUND_MIRROR("Linearity") };
template <> struct Mirror<LogSpot> { FREEBOUND_MIRROR("LogSpot") };
template <> struct Mirror<Spot> { FREEBOUND_MIRROR("Spot") };
template <> struct Mirror<HeatTransform> { FREEBOUND_MIRROR("HeatTransform") };
template <> struct Mirror<CoxRossRubinstein> { FREEBOUND_MIRROR("CoxRossRubinstein") };
template <> struct Mirror<JarrowRudd> { FREEBOUND_MIRROR("JarrowRudd") };
template <> struct Mirror<EqualProbabilities> { FREEBOUND_MIRROR("EqualProbabilities") };
template <> struct Mirror<EqualJumps> { FREEBOUND_MIRROR("EqualJumps") };
template <> struct Mirror<LeisenReimer> { FREEBOUND_MIRROR("LeisenReimer") };
template <> struct Mirror<Domain> { FREEBOUND_MIRROR("Domain", low, high) };
template <> struct Mirror<GridAxis> { FREEBOUND_MIRROR("GridAxis", steps, domain, nodes, low, high) };
template <> struct Mirror<Auto> { FREEBOUND_MIRROR("Auto") };
template <> struct Mirror<Formula> { FREEBOUND_MIRROR("Formula") };
template <> struct Mirror<Integral> { FREEBOUND_MIRROR("Integral") };
template <> struct Mirror<FrontFixing> { FREEBOUND_MIRROR("FrontFixing", space_steps, time_steps) };
template <> struct Mirror<Trinomial> { FREEBOUND_MIRROR("Trinomial", steps, smooth) };
template <> struct Mirror<TrackingChoice> { FREEBOUND_MIRROR("FrontTracking", space_steps, time_steps, scheme) };
template <> struct Mirror<BinomialChoice> { FREEBOUND_MIRROR("Binomial", lattice, steps, smooth, walk) };
template <> struct Mirror<GridNdChoice> { FREEBOUND_MIRROR("GridNd", scheme, space_steps, time_steps, max_memory, axes) };
template <> struct Mirror<EndChoice> { FREEBOUND_MIRROR("End", kind, value) };
template <> struct Mirror<GridChoice> {
  FREEBOUND_MIRROR("Grid", scheme, exercise, boundary, coordinates, space, space_steps, time_steps, spacing, domain, textbook, nodes, times)
};
// clang-format on

/// Reads a number, or a function of the time alone.
void read(Walk& walk, std::function<double(double)>& of_time) {
  if (walk.choose([](nb::handle object) { return PyCallable_Check(object.ptr()); }) != 0)
    of_time = [own = walk.function()](double time) { return own(0, {}, time); };
  else
    of_time = function_of_one(walk.number());
}

void read(Walk& walk, fd::End& end) {
  EndChoice choice{};
  choose_among<EndChoice>(walk, "fd.dirichlet(...), fd.neumann(...) or fd.linearity()");
  read_fields(walk, choice);
  if (choice.kind == EndChoice::Kind::linearity)
    end = fd::linearity();
  else
    end = choice.kind == EndChoice::Kind::dirichlet ? fd::dirichlet(choice.value) : fd::neumann(choice.value);
}

void read(Walk& walk, fd::EdgeCondition& condition) {
  std::optional<fd::End> end;
  read(walk, end);
  if (end) condition = *end;
}

namespace {

template <class T>
T& keep(MethodValue& method, T value) {
  auto kept = std::make_shared<T>(std::move(value));
  method.kept.push_back(kept);
  return *kept;
}

/// A result refers to its method's name for as long as the program runs. The interpreter's lock guards the set.
std::string_view lasting(std::string name) {
  static std::set<std::string> names;
  return *names.insert(std::move(name)).first;
}

/// Gives a grid the solver and the boundary condition that were chosen, in place of the default ones. To compile every
/// combination of the five policies would take minutes.
void take_other_policies(const GridChoice& choice, AnyGrid& grid, MethodValue& method) {
  grid::Kernels<double>& kernels = keep(method, *grid.kernels);
  grid.kernels = &kernels;
  const std::string_view scheme = std::visit([]<class S>(const S&) { return policy_name<S>; }, choice.scheme);
  const std::size_t mesh_name = grid.name.find('/', method_name<AnyGrid>.size() + 1);
  std::string rest(mesh_name == std::string_view::npos ? "" : grid.name.substr(mesh_name));
  const auto take_boundary = [&]<class B>(const B& boundary) {
    grid.describe_boundary(boundary);
    kernels.edge_rule = grid::edge_rule<B, double>;
    if (!std::same_as<B, Dirichlet>) rest = joined({"/", policy_name<B>, rest});
  };
  const auto take_solver = [&]<class E>(const E& solver) {
    grid.describe_solver(solver);
    kernels.solve_above_floor = grid::solve_above_floor<E, double>;
    grid.name = lasting(joined({"grid/", scheme, rest}));
    grid.name_with_solver = lasting(joined({"grid/", scheme, "/", policy_name<E>, rest}));
  };
  std::visit(take_boundary, choice.boundary);
  std::visit(take_solver, choice.exercise);
}

AnyMethod form_of(const GridChoice& choice, MethodValue& method) {
  const bool has_usual_policies = choice.exercise.index() == 0 && choice.boundary.index() == 0;
  const auto make = [&]<class S, class C, class D>(const S& scheme, const C& /*coordinates*/, const D& /*space*/) {
    using Chosen = Grid<S, BrennanSchwartz, Dirichlet, C, D>;
    const Chosen& given = keep(method, Chosen{choice.space_steps,
                                              choice.time_steps,
                                              choice.spacing,
                                              scheme,
                                              {},
                                              {},
                                              choice.domain,
                                              choice.textbook,
                                              choice.nodes,
                                              choice.times});
    // Only the default grid is compiled for SIMD lanes.
    if constexpr (std::same_as<Chosen, Grid<>>) {
      if (has_usual_policies) return AnyGrid(given, std::true_type{});
    }
    return AnyGrid(given, std::false_type{});
  };
  const SomeSpace usual_space =
      std::visit([]<class S>(const S&) -> SomeSpace { return UsualSpace<S>{}; }, choice.scheme);
  AnyGrid grid = std::visit(make, choice.scheme, choice.coordinates, choice.space.value_or(usual_space));
  if (!has_usual_policies) take_other_policies(choice, grid, method);
  return grid;
}

AnyMethod form_of(const GridNdChoice& choice, MethodValue& method) {
  const auto make = [&]<class S>(const S& scheme) -> AnyMethod {
    return engine_form<true>(keep(method, GridNd<S>{.space_steps = choice.space_steps,
                                                    .time_steps = choice.time_steps,
                                                    .scheme = scheme,
                                                    .max_memory = choice.max_memory,
                                                    .axes = choice.axes}));
  };
  return std::visit(make, choice.scheme);
}

AnyMethod form_of(const BinomialChoice& choice, MethodValue& /*method*/) {
  const auto make = [&]<class L>(const L& /*lattice*/) {
    return AnyBinomial(Binomial<L>{choice.steps, choice.smooth, choice.walk});
  };
  return std::visit(make, choice.lattice);
}

AnyMethod form_of(const TrackingChoice& choice, MethodValue& method) {
  if (!choice.scheme) return AnyTracking(FrontTracking{choice.space_steps, choice.time_steps});
  const auto make = [&]<class S>(const S& scheme) {
    return AnyTracking(keep(method, FrontTrackingWith<S>{choice.space_steps, choice.time_steps, scheme}));
  };
  return std::visit(make, *choice.scheme);
}

template <OneOf<Auto, Formula, Integral, FrontFixing, Trinomial> Method>
AnyMethod form_of(const Method& plain, MethodValue& /*method*/) {
  return plain;
}

}  // namespace

MethodValue read_method(nb::handle object) {
  if (object.is_none()) return {Auto{}};
  if (nb::isinstance<nb::str>(object)) return {runtime::method_named(nb::cast<std::string_view>(object))};
  using Choice = std::variant<Auto, Formula, Integral, GridChoice, GridNdChoice, FrontFixing, TrackingChoice,
                              BinomialChoice, Trinomial>;
  MethodValue method;
  const Choice& choice = keep(method, one_from<Choice>(object, "method", &method.has_functions));
  method.form = std::visit([&](const auto& one) { return form_of(one, method); }, choice);
  return method;
}

}  // namespace freebound::python
