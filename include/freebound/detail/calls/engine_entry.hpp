#pragma once

// The line between the calls and the engine. Contracts and models cross it in their canonical forms, and methods with
// their policies' types hidden, so only a few dozen Engines exist. detail/engine/engine.hpp defines them: in the
// caller's own file, or once for all in freebound::compiled.

#include <cstddef>
#include <memory>
#include <optional>
#include <type_traits>

#include "freebound/calls/priceable.hpp"
#include "freebound/detail/calls/european_columns.hpp"
#include "freebound/detail/grids/line/any_grid.hpp"
#include "freebound/results/solution.hpp"
#include "freebound/results/solution_nd.hpp"

namespace freebound::FREEBOUND_DETAIL {

/// Auto, as the engine sees it. A file need not compile the formulas, or the carrying from date to date, where the
/// types of the contract and the model rule them out.
template <bool TriesFormula = true, bool MayHaveDates = true>
struct Fastest {
  static constexpr bool tries_formula = TriesFormula, may_have_dates = MayHaveDates;
};

template <bool TriesFormula, bool MayHaveDates>
inline constexpr std::string_view method_name<Fastest<TriesFormula, MayHaveDates>> = method_name<Auto>;

template <class Contract>
inline constexpr bool may_be_bermudan = true;
template <class P, OneOf<European, American, Perpetual> E>
inline constexpr bool may_be_bermudan<Option<P, E>> = false;

/// A method as the engine sees it, which may refer to the given one.
template <bool ForBook, class Method>
auto engine_form(const Method& method) {
  if constexpr (requires { method.boundary; })
    return AnyGrid(method, std::bool_constant<ForBook>{});
  else if constexpr (std::constructible_from<AnySplitting, Method>)
    return AnySplitting(method);
  else if constexpr (std::constructible_from<AnyUnsplit, Method>)
    return AnyUnsplit(method);
  else if constexpr (std::constructible_from<AnyBinomial, Method>)
    return AnyBinomial(method);
  else
    return method;
}

/// The method of a call. Where nothing but the grid could apply, Auto is the usual grid.
template <class Contract, class Model, class Method>
const auto& chosen([[maybe_unused]] const Method& method) {
#ifdef FREEBOUND_COMPILED
  using Choice = Fastest<>;
#else
  using Choice = Fastest<may_suit<Formula, Contract>, may_be_bermudan<Contract> || !std::same_as<Model, BlackScholes>>;
#endif
  if constexpr (std::same_as<Method, Auto>) {
    static const std::conditional_t<has_plan<Formula, TermsOf<Contract, Model>, Canonical<Model>>, Choice,
                                    UsualGrid<Canonical<Model>>>
        usual{};
    return usual;
  } else {
    return method;
  }
}

/// The rows of a book. Both functions may be called from any thread.
template <class Problem>
struct Rows {
  std::size_t count;
  /// It sets the tolerance if the row has its own, and throws for a row that cannot be priced.
  FunctionRef<Problem(std::size_t row, std::optional<double>& tolerance)> problem_at;
  FunctionRef<void(std::size_t row, Outcome&& outcome)> take;
  const ColumnAccess* columns = nullptr;  ///< if the types allow such rows
};

/// The parts are those of the model's dimension.
struct Solved {
  SolutionParts parts{};
  SolutionPartsNd parts_nd{};
  double error = unset;
};

template <class Terms, class Model, class Method>
struct Engine {
  /// Only bad input throws.
  static Outcome price(Problem<Terms, Model>&& problem, const Method& method, const Demand& demand);
  /// No row throws.
  static void price_all(const Rows<Problem<Terms, Model>>& rows, const Method& method, const Demand& demand);
};

template <class Terms, class Model, class Method>
struct SolutionEngine {
  /// `owner` keeps alive what the method refers to.
  static Solved solve(Problem<Terms, Model>&& problem, const Method& method, const std::shared_ptr<const void>& owner,
                      const Demand& demand, Keep keep);
};

template <class Contract, class Model, class Form>
using EngineFor = Engine<TermsOf<Contract, Model>, Canonical<Model>, Form>;

template <class Model, class Method>
struct Inverter {
  /// problem_at(row, quote) sets the quote, and leaves the model's vol at zero. No row throws.
  static void invert(FunctionRef<Problem<OptionTerms, Model>(std::size_t, double&)> problem_at,
                     const ColumnAccess* columns, Span<ImpliedVol> results, const Method& method, const Demand& demand);
};

inline constexpr double default_vol_tolerance = 1e-6;

}  // namespace freebound::FREEBOUND_DETAIL
