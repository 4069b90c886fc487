#pragma once

// The engine's entries. Contracts, models and methods reach it with their types hidden. detail/engine/ defines the
// functions: in the caller's own file, or once in freebound::compiled.

#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>

#include "freebound/calls/priceable.hpp"
#include "freebound/detail/calls/candidates.hpp"
#include "freebound/detail/calls/european_columns.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Contract>
inline constexpr bool may_be_bermudan = true;
template <class P, OneOf<European, American, Perpetual> E>
inline constexpr bool may_be_bermudan<Option<P, E>> = false;

/// The methods to try for a public contract and model. The list refers to `method`, which is in the engine's form.
template <class Contract, class Model, bool ForBook, class Form>
decltype(auto) candidates_for([[maybe_unused]] const Form& method) {
  using Terms = TermsOf<Contract, Model>;
  if constexpr (std::same_as<Form, Auto>) {
    constexpr bool may_have_dates = may_be_bermudan<Contract> || !std::same_as<Model, BlackScholes>;
    return Candidates::fastest_first<Terms, Canonical<Model>, ForBook, may_suit<Formula, Contract>, may_have_dates>();
  } else {
    return Candidates::for_method<Terms, Canonical<Model>, ForBook>(method);
  }
}

/// The rows of a book, which are all of one kind. Both functions may be called from any thread.
struct Rows {
  std::size_t count;
  /// Makes a row's problem, and sets the tolerance if the row has its own. It throws for a row that cannot be priced.
  FunctionRef<Owned<AnyProblem>(std::size_t row, std::optional<double>& tolerance)> problem_at;
  FunctionRef<void(std::size_t row, Outcome&& outcome)> take;
  const ColumnAccess* columns = nullptr;  ///< It is set if some rows may be Europeans under constant coefficients.
  Features features = 0;                  ///< Those that the model's type settles, at least.
  bool has_one_model = false;             ///< All the rows are known to have the same model.
};

/// Options whose volatilities are wanted.
struct QuotedRows {
  /// Makes a row's problem with a volatility of zero, and sets its quote.
  FunctionRef<Owned<AnyProblem>(std::size_t row, double& quote)> problem_at;
  Span<ImpliedVol> results;
  const ColumnAccess* columns = nullptr;
};

/// A whole solution. Only the parts for the model's number of states are set.
struct Solved {
  SolutionParts parts{};
  SolutionPartsNd parts_nd{};
  double error = unset;
};

/// Prices one problem. A method's failure is in the outcome. Bad input throws, as may the caller's own functions.
Outcome price_one(AnyProblem& problem, const Candidates& methods, const Demand& demand);

/// Prices the first row of some columns by Black's formula. Returns false if that row needs `price_one` instead.
bool price_in_columns(const ColumnAccess& columns, const Demand& demand);

/// Prices a book, and inverts one. No row throws.
void price_book(const Rows& rows, const Candidates& methods, const Demand& demand);
void invert_book(const QuotedRows& rows, const Candidates& methods, const Demand& demand);

/// The solution keeps `methods` alive, since it may have to solve again. `observer` may be null.
Solved solve_whole(Owned<AnyProblem> problem, const std::shared_ptr<const Candidates>& methods, const Demand& demand,
                   Keep keep, const StepObserver* observer);

}  // namespace freebound::FREEBOUND_DETAIL
