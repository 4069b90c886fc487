#pragma once

// A contract and a model from Python, with one row for each element of their broadcast arrays.

#include <memory>
#include <optional>
#include <span>

#include "engine_call.hpp"
#include "models.hpp"

namespace freebound::python {

/// The settings that every call has.
struct Settings {
  double max_work;
  int threads;
  nb::object progress;
};

class Trades {
 public:
  /// `quote` and `tolerance` may be None. With a quote, the model's volatility is zero in every row.
  Trades(nb::handle contract, nb::handle model, nb::handle quote, nb::handle tolerance);

  /// Returns the name and the object of each array. Python broadcasts them, and passes the results to `bind`.
  [[nodiscard]] nb::list arrays() const;
  void bind(const std::vector<InputArray>& broadcast, std::size_t rows);

  [[nodiscard]] std::size_t size() const { return rows_; }
  [[nodiscard]] bool has_functions() const { return !contract_.functions.empty() || !model_.functions.empty(); }
  [[nodiscard]] bool has_one_model() const { return model_.varying.empty(); }
  /// Every row has the types of these two.
  [[nodiscard]] const ContractValue& some_contract() const { return *first_contract_; }
  [[nodiscard]] const ModelValue& some_model() const { return *first_model_; }

  // These may be called from any thread.
  [[nodiscard]] std::shared_ptr<const ContractValue> contract(std::size_t row) const;
  [[nodiscard]] std::shared_ptr<const ModelValue> model(std::size_t row) const;
  [[nodiscard]] Owned<AnyProblem> problem(std::size_t row) const;
  [[nodiscard]] double quote(std::size_t row) const { return Walk(quote_, row).number(); }
  /// In an array of tolerances, NaN stands for the default.
  [[nodiscard]] std::optional<double> tolerance(std::size_t row) const;
  /// Reads a row into the columns of Black's formula, if it fits them.
  void read_into(EuropeanColumns& block, std::size_t k, std::size_t row) const;

 private:
  Tape contract_, model_, quote_, tolerance_;
  bool is_quoted_, has_tolerance_;
  std::shared_ptr<const ContractValue> first_contract_;
  std::shared_ptr<const ModelValue> first_model_;
  std::size_t rows_ = 0;
};

/// Prices every row, and hands each result to take(row, outcome), from any thread.
void price_trades(const Trades& trades, const Candidates& methods, const Demand& demand,
                  FunctionRef<void(std::size_t, Outcome&&)> take);
/// Finds the volatilities of as many rows as there are results, from the `first` on.
void invert_trades(const Trades& trades, const Candidates& methods, const Demand& demand, std::size_t first,
                   Span<ImpliedVol> results);

}  // namespace freebound::python
