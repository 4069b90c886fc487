// The calls behind `risk`, `vega_buckets`, `smile_risk` and `parameters`.

#include <map>

#include "methods.hpp"
#include "result_columns.hpp"
#include "trades.hpp"

namespace freebound::python {

// clang-format off
template <> struct Mirror<Buckets> { FREEBOUND_MIRROR("Buckets", expiries, strikes) };
// clang-format on

namespace {

Risk risk_of_row(const Trades& trades, std::size_t row, const Candidates& methods, Demand demand) {
  const std::shared_ptr<const ContractValue> contract = trades.contract(row);
  const std::shared_ptr<const ModelValue> model = trades.model(row);
  const Match& match = *model->match_with(*contract);
  const auto problem_with = [&](FieldChange change) {
    const std::shared_ptr<ModelValue> changed = model->copy();
    change(changed->fields());
    return match.problem(*contract, *changed);
  };
  demand.tolerance = trades.tolerance(row);
  return find_risk(*match.problem(*contract, *model),
                   {numbers_of(model->copy()->fields()), problem_with, model->surface}, methods, demand);
}

/// Returns (name, index, values, errors) for each sensitivity that any row has.
nb::list sensitivity_columns(const std::vector<Risk>& risks) {
  struct Column {
    Sensitivity first;
    std::vector<double> values, errors;
  };
  std::vector<Column> columns;
  std::map<std::pair<std::string_view, std::size_t>, std::size_t> places;
  for (std::size_t row = 0; row < risks.size(); ++row) {
    for (const Sensitivity& one : risks[row].sensitivities) {
      const auto [place, is_new] = places.try_emplace({one.name, one.index}, columns.size());
      if (is_new) columns.push_back({one, std::vector(risks.size(), unset), std::vector(risks.size(), unset)});
      columns[place->second].values[row] = one.value;
      columns[place->second].errors[row] = one.error;
    }
  }
  nb::list all;
  for (Column& column : columns)
    all.append(nb::make_tuple(column.first.name, column.first.index, array_of(std::move(column.values)),
                              array_of(std::move(column.errors))));
  return all;
}

nb::dict risk_rows(const Trades& trades, nb::handle method_object, const Settings& settings) {
  const MethodValue method = read_method(method_object);
  const Candidates methods = candidates_of(trades.some_contract(), trades.some_model(), method.form);
  EngineCall call(trades.has_functions() || method.has_functions, settings.progress);
  call.total = trades.size();
  const int threads = call.threads(settings.threads);
  std::vector<Risk> risks(trades.size());
  call.run([&] {
    fill_each(std::span(risks), threads, [&](std::size_t row) {
      Risk found =
          risk_of_row(trades, row, methods, {Wanted::greeks, {}, settings.max_work, risks.size() > 1 ? 1 : threads});
      call.count();
      return found;
    });
  });
  ResultColumns columns(risks.size());
  const FieldColumns<Greeks> greeks(columns, greek_fields());
  const FieldColumns<Risk> own(columns, {{"vanna", &Risk::vanna},
                                         {"volga", &Risk::volga},
                                         {"vanna_error", &Risk::vanna_error},
                                         {"volga_error", &Risk::volga_error}});
  const FieldColumns<GreekErrors> errors(columns, {{"delta_error", &GreekErrors::delta},
                                                   {"gamma_error", &GreekErrors::gamma},
                                                   {"theta_error", &GreekErrors::theta},
                                                   {"vega_error", &GreekErrors::vega},
                                                   {"rho_error", &GreekErrors::rho}});
  for (std::size_t row = 0; row < risks.size(); ++row) {
    columns.set(row, risks[row]);
    greeks.set(row, risks[row]);
    own.set(row, risks[row]);
    errors.set(row, risks[row].errors);
  }
  nb::dict result = std::move(columns).to_python();
  result["sensitivities"] = sensitivity_columns(risks);
  return result;
}

/// Without a rule for the smile, only the buckets are found.
nb::dict smile_risk_rows(const Trades& trades, nb::handle sticky_object, nb::handle buckets_object,
                         const Settings& settings) {
  if (trades.some_model().surface == nullptr)
    throw InvalidInput(joined({"surface is a ", trades.some_model().name, ", but must be a VolSurface"}));
  const auto sticky = one_from<std::optional<Sticky>>(sticky_object, "sticky");
  const auto buckets = one_from<Buckets>(buckets_object, "buckets");
  const AnyMethod grid = smile_risk_grid();
  const Candidates on_grid = candidates_of(trades.some_contract(), trades.some_model(), grid);
  const Candidates fastest = candidates_of(trades.some_contract(), trades.some_model(), Auto{});
  EngineCall call(trades.has_functions(), settings.progress);
  call.total = trades.size();
  const int threads = call.threads(settings.threads);
  std::vector<SmileRisk> risks(trades.size());
  call.run([&] {
    std::vector<Price> prices(trades.size());
    price_trades(trades, fastest, {Wanted::value, {}, settings.max_work, threads},
                 [&](std::size_t row, Outcome&& outcome) { prices[row] = std::move(outcome); });
    fill_each(std::span(risks), threads, [&](std::size_t row) {
      const std::shared_ptr<const ModelValue> model = trades.model(row);
      SmileRisk found = find_smile_risk(*trades.problem(row), {*model->surface, buckets, sticky, &prices[row]}, on_grid,
                                        {Wanted::value, trades.tolerance(row), settings.max_work, 1});
      call.count();
      return found;
    });
  });
  std::size_t width = 0;
  for (const SmileRisk& risk : risks) width = std::max(width, risk.vegas.size());
  ResultColumns columns(risks.size());
  const FieldColumns<SmileRisk> own(columns, {{"total", &SmileRisk::total},
                                              {"total_error", &SmileRisk::total_error},
                                              {"delta", &SmileRisk::delta},
                                              {"gamma", &SmileRisk::gamma},
                                              {"theta", &SmileRisk::theta},
                                              {"delta_error", &SmileRisk::delta_error},
                                              {"gamma_error", &SmileRisk::gamma_error},
                                              {"theta_error", &SmileRisk::theta_error}});
  double* const vegas = columns.add("vegas", width);
  double* const errors = columns.add("errors", width);
  double* const has_settled = columns.add("has_settled");
  for (std::size_t row = 0; row < risks.size(); ++row) {
    columns.set(row, risks[row]);
    own.set(row, risks[row]);
    std::copy(risks[row].vegas.begin(), risks[row].vegas.end(), vegas + row * width);
    std::copy(risks[row].errors.begin(), risks[row].errors.end(), errors + row * width);
    has_settled[row] = risks[row].has_settled ? 1 : 0;
  }
  return std::move(columns).to_python();
}

nb::list parameters_of(nb::handle model) {
  Tape tape;
  Walk walk(tape, model, "model");
  const std::shared_ptr<ModelValue> value = read_model(walk);
  refuse_arrays(tape);
  nb::list all;
  for (const ModelNumber& number : numbers_of(value->fields()))
    all.append(nb::make_tuple(number.name, number.index, number.value));
  return all;
}

}  // namespace

void add_risk(nb::module_& module) {
  using namespace nb::literals;
  module.def("risk", risk_rows, "trades"_a, "method"_a.none(), "settings"_a);
  module.def("smile_risk", smile_risk_rows, "trades"_a, "sticky"_a.none(), "buckets"_a.none(), "settings"_a);
  module.def("parameters", parameters_of, "model"_a.none());
}

}  // namespace freebound::python
