#include "trades.hpp"

namespace freebound::python {

Trades::Trades(nb::handle contract, nb::handle model, nb::handle quote, nb::handle tolerance)
    : is_quoted_(!quote.is_none()), has_tolerance_(!tolerance.is_none()) {
  Walk over_model(model_, model, "model");
  const std::shared_ptr<ModelValue> first = read_model(over_model);
  Walk over_contract(contract_, contract, "contract");
  over_contract.assets = first->assets;
  first_contract_ = read_contract(over_contract);
  if (is_quoted_ && !(first->clear_vol() && first_contract_->takes_quotes)) {
    unsupported(
        "an implied volatility needs a built-in payoff on one spot, under BlackScholes, Equity, Black, Escrowed or "
        "Bachelier");
  }
  first_model_ = first;
  Walk(quote_, quote, "quote").number();
  Walk(tolerance_, tolerance, "tolerance").number();
}

nb::list Trades::arrays() const {
  nb::list all;
  for (const Tape* tape : {&contract_, &model_, &quote_, &tolerance_}) {
    for (const Tape::Varying& one : tape->varying) all.append(nb::make_tuple(python_name(one.field), one.given));
  }
  return all;
}

void Trades::bind(const std::vector<InputArray>& broadcast, std::size_t rows) {
  std::size_t next = 0;
  for (Tape* tape : {&contract_, &model_, &quote_, &tolerance_}) {
    for (Tape::Varying& one : tape->varying) {
      one.rows = broadcast.at(next++);
      check_count(one.field, one.rows.size(), rows);
      tape->entries[one.entry].rows = one.rows.data();
    }
  }
  rows_ = rows;
}

std::shared_ptr<const ContractValue> Trades::contract(std::size_t row) const {
  if (contract_.varying.empty()) return first_contract_;
  Walk walk(contract_, row);
  return read_contract(walk);
}

std::shared_ptr<const ModelValue> Trades::model(std::size_t row) const {
  if (has_one_model()) return first_model_;
  Walk walk(model_, row);
  std::shared_ptr<ModelValue> own = read_model(walk);
  if (is_quoted_) own->clear_vol();
  return own;
}

Owned<AnyProblem> Trades::problem(std::size_t row) const {
  return first_model_->match_with(*first_contract_)->problem(*contract(row), *model(row));
}

std::optional<double> Trades::tolerance(std::size_t row) const {
  if (!has_tolerance_) return std::nullopt;
  const double given = Walk(tolerance_, row).number();
  return is_nan(given) && !tolerance_.varying.empty() ? std::nullopt : std::optional(given);
}

void Trades::read_into(EuropeanColumns& block, std::size_t k, std::size_t row) const {
  model(row)->read_into(block, k, *contract(row)->option);
}

namespace {

/// Whether the rows may be European calls or puts for Black's formula, which takes them in columns.
bool may_use_columns(const Trades& trades, const Candidates& methods) {
  const AnyOption* const option = trades.some_contract().option;
  return option != nullptr && option->exercise.style == Style::european &&
         methods.all().front().name == method_name<Formula> &&
         has_any(trades.some_model().match_with(trades.some_contract())->features, feature::black_scholes);
}

}  // namespace

void price_trades(const Trades& trades, const Candidates& methods, const Demand& demand,
                  FunctionRef<void(std::size_t, Outcome&&)> take) {
  const auto problem_at = [&](std::size_t row, std::optional<double>& tolerance) {
    tolerance = trades.tolerance(row);
    return trades.problem(row);
  };
  const ColumnsBy columns(
      [&](std::size_t row, EuropeanColumns& block, std::size_t k) {
        trades.read_into(block, k, row);
        block.set_tolerance(k, trades.tolerance(row));
      },
      [&](std::size_t row, const EuropeanColumns& block, std::size_t k) {
        Outcome outcome;
        demand.wanted == Wanted::greeks ? block.write(k, outcome) : block.write(k, static_cast<Price&>(outcome));
        take(row, std::move(outcome));
      });
  price_book({trades.size(), problem_at, take, may_use_columns(trades, methods) ? &columns : nullptr,
              trades.some_model().match_with(trades.some_contract())->features, trades.has_one_model()},
             methods, demand);
}

void invert_trades(const Trades& trades, const Candidates& methods, const Demand& demand, std::size_t first,
                   Span<ImpliedVol> results) {
  const auto problem_at = [&](std::size_t k, double& quote) {
    quote = trades.quote(first + k);
    return trades.problem(first + k);
  };
  const ColumnsBy columns(
      [&](std::size_t row, EuropeanColumns& block, std::size_t k) {
        trades.read_into(block, k, first + row);
        block.set_quote(k, trades.quote(first + row), demand.tolerance);
      },
      [&](std::size_t row, const EuropeanColumns& block, std::size_t k) { block.write(k, results[row]); });
  invert_book({problem_at, results, may_use_columns(trades, methods) ? &columns : nullptr}, methods, demand);
}

void add_trades(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Settings>(module, "Settings")
      .def(
          "__init__",
          [](Settings* self, nb::handle max_work, nb::handle threads, const nb::object& progress) {
            const Batch batch{.threads = one_from<int>(threads, "threads"),
                              .max_work = one_from<double>(max_work, "max_work")};
            check(batch, 0, 0);
            check_positive("max_work", batch.max_work);
            new (self) Settings{batch.max_work, batch.threads, progress};
          },
          "max_work"_a.none(), "threads"_a.none(), "progress"_a.none());
  nb::class_<Trades>(module, "Trades")
      .def(nb::init<nb::handle, nb::handle, nb::handle, nb::handle>(), "contract"_a.none(), "model"_a.none(),
           "quote"_a.none(), "tolerance"_a.none())
      .def("arrays", &Trades::arrays)
      .def("bind", &Trades::bind)
      .def("shares_rows", [](const Trades& trades) {
        return trades.has_one_model() && (trades.some_model().is_refitted || trades.some_model().states > 1);
      });
}

}  // namespace freebound::python
