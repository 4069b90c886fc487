// The calls behind `price`, `greeks` and `implied_vol`.

#include "methods.hpp"
#include "result_columns.hpp"
#include "trades.hpp"

namespace freebound::python {
namespace {

nb::dict price_rows(const Trades& trades, nb::handle method_object, const Settings& settings, bool wants_greeks) {
  const MethodValue method = read_method(method_object);
  const Candidates methods = candidates_of(trades.some_contract(), trades.some_model(), method.form);
  const std::size_t assets = trades.some_model().assets;
  ResultColumns columns(trades.size());
  const FieldColumns<Greeks> greeks(
      columns, wants_greeks ? greek_fields(assets == 1) : std::vector<FieldColumns<Greeks>::Field>{});
  const bool has_lists = wants_greeks && assets > 1;
  double* const deltas = has_lists ? columns.add("delta", assets) : nullptr;
  double* const gammas = has_lists ? columns.add("gamma", assets * assets) : nullptr;
  EngineCall call(trades.has_functions() || method.has_functions, settings.progress);
  call.total = trades.size();
  const auto take = [&](std::size_t row, Outcome&& outcome) {
    columns.set(row, outcome);
    greeks.set(row, outcome);
    if (has_lists)
      write_asset_greeks(outcome.sensitivities, assets, deltas + row * assets, gammas + row * assets * assets);
    call.count();
  };
  const Demand demand{
      wants_greeks ? Wanted::greeks : Wanted::value, {}, settings.max_work, call.threads(settings.threads)};
  call.run([&] { price_trades(trades, methods, demand, take); });
  nb::dict result = std::move(columns).to_python();
  result["assets"] = assets;
  return result;
}

nb::dict invert_rows(const Trades& trades, nb::handle method_object, nb::handle tolerance, const Settings& settings) {
  constexpr std::size_t rows_at_once = 1 << 14;  // Progress is known only between such parts.
  const MethodValue method = read_method(method_object);
  const Candidates methods = candidates_of(trades.some_contract(), trades.some_model(), method.form);
  ResultColumns columns(trades.size());
  const FieldColumns<ImpliedVol> others(
      columns, {{"vega", &ImpliedVol::vega}, {"lowest", &ImpliedVol::lowest}, {"highest", &ImpliedVol::highest}});
  EngineCall call(method.has_functions, settings.progress);
  call.total = trades.size();
  const Demand demand{Wanted::vega, one_from<std::optional<double>>(tolerance, "tolerance"), settings.max_work,
                      call.threads(settings.threads)};
  call.run([&] {
    for (std::size_t first = 0; first < trades.size(); first += rows_at_once) {
      std::vector<ImpliedVol> found(std::min(rows_at_once, trades.size() - first));
      invert_trades(trades, methods, demand, first, found);
      for (std::size_t k = 0; k < found.size(); ++k) {
        columns.set(first + k, {found[k].vol, found[k].error, found[k].status, {}, found[k].reason});
        others.set(first + k, found[k]);
      }
      call.count(found.size());
    }
  });
  return std::move(columns).to_python();
}

}  // namespace

void add_pricing(nb::module_& module) {
  using namespace nb::literals;
  module.def("price", price_rows, "trades"_a, "method"_a.none(), "settings"_a, "greeks"_a);
  module.def("implied_vol", invert_rows, "trades"_a, "method"_a.none(), "tolerance"_a.none(), "settings"_a);
}

}  // namespace freebound::python
