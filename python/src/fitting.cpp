// The calls that go from quotes to surfaces and calibrated models, and those that read and save a surface.

#include <chrono>
#include <sstream>

#include "engine_call.hpp"
#include "markets.hpp"

namespace freebound::python {

template <>
inline constexpr std::array<std::string_view, 4> words_for<Style>{"european", "american", "bermudan", "perpetual"};
template <>
inline constexpr std::array<std::string_view, 6> words_for<Status>{
    "ok", "invalid", "unsupported", "not_converged", "no_solution", "not_unique"};
template <>
inline constexpr std::array<std::string_view, 11> words_for<QuoteUse>{
    "fitted", "in_the_money", "unquoted", "zero_bid", "no_ask",         "crossed",
    "stale",  "no_vol",       "expired",  "invalid",  "exercised_early"};

// clang-format off
template <> struct Mirror<OptionQuote> { FREEBOUND_MIRROR("OptionQuote", right, strike, expiry, bid, ask) };
template <> struct Mirror<OptionChain> { FREEBOUND_MIRROR("OptionChain", underlying, style, quotes, is_spot_exact) };
template <> struct Mirror<ImpliedForward> { FREEBOUND_MIRROR("ImpliedForward", expiry, forward, borrow, error, pairs) };
template <> struct Mirror<Price> { FREEBOUND_MIRROR("Price", value, error, status, method, reason) };
template <> struct Mirror<FittedQuote> { FREEBOUND_MIRROR("FittedQuote", use, forward, implied_vol, fitted_vol, fitted, under_surface) };
template <> struct Mirror<Smile> { FREEBOUND_MIRROR("Smile", expiry, forward, discount, floor, log_strikes, log_values) };
template <> struct Mirror<SurfaceFit> { FREEBOUND_MIRROR("SurfaceFit", surface, forwards, smiles, quotes, has_settled) };
template <> struct Mirror<VolQuote> { FREEBOUND_MIRROR("VolQuote", strike, expiry, vol, weight) };
template <> struct Mirror<ParameterRule> { FREEBOUND_MIRROR("ParameterRule", name, fixed, lowest, highest, prior, leeway) };
template <class Model> struct Mirror<Calibration<Model>> { FREEBOUND_MIRROR("Calibration", model, misfit, worst_miss, iterations, has_converged) };
// clang-format on

namespace {

/// Returns what find() does, as a Python value.
template <std::invocable Find>
nb::object found_by(const Find& find, EngineCall&& call = EngineCall(false)) {
  std::invoke_result_t<Find> result;
  call.run([&] { result = find(); });
  return written(result);
}

template <auto Fit>
nb::object fit_chain(nb::handle chain_object, nb::handle threads, nb::handle progress) {
  const auto chain = one_from<OptionChain>(chain_object, "chain");
  const FitSettings settings{one_from<int>(threads, "threads"),
                             [](std::string_view /*stage*/, std::size_t done, std::size_t total) {
                               EngineCall::current().total = total;
                               EngineCall::current().done = done;
                             }};
  return found_by([&] { return Fit(chain, settings); }, EngineCall(false, progress));
}

/// `market` is a surface if there are no quotes, and otherwise their underlying.
template <class Model>
nb::object calibrate_to(nb::handle market, nb::handle quote_objects, nb::handle start_object, nb::handle rule_objects) {
  const auto given = one_from<std::optional<WithCurves<Model>>>(start_object, "start");
  const std::optional<Model> start = given ? std::optional(given->model) : std::nullopt;
  const auto rules = one_from<std::vector<ParameterRule>>(rule_objects, "rules");
  if (quote_objects.is_none()) {
    const auto surface = one_from<VolSurface>(market, "market");
    return found_by([&] { return calibrate<Model>(surface, start, rules); });
  }
  const auto underlying = one_from<Underlying>(market, "market");
  const auto quotes = one_from<std::vector<VolQuote>>(quote_objects, "quotes");
  return found_by([&] { return calibrate<Model>(underlying, quotes, start, rules); });
}

nb::object leverage_of(nb::handle surface_object, nb::handle heston_object, nb::handle tolerance, nb::handle horizon) {
  const auto surface = one_from<VolSurface>(surface_object, "surface");
  const auto heston = one_from<WithCurves<Heston>>(heston_object, "heston");
  const LeverageSettings settings{one_from<double>(tolerance, "tolerance"),
                                  one_from<std::optional<double>>(horizon, "horizon")};
  return found_by([&] { return calibrate_leverage(surface, heston, settings); });
}

/// Returns value(point) for each row of a table.
nb::object for_each_row(const InputArray& table, FunctionRef<double(const double*)> value) {
  std::vector<double> results(table.shape(0));
  EngineCall(false).run([&] {
    for (std::size_t row = 0; row < results.size(); ++row) {
      poll_host();
      results[row] = value(table.data() + row * table.shape(1));
    }
  });
  return array_of(std::move(results));
}

/// The day counts from 1970, and the times are in minutes from midnight.
std::string surface_text(nb::handle surface, nb::handle leverage, std::optional<int> day, std::optional<int> now,
                         int close, const std::string& zone) {
  SavedSurface saved{.surface = one_from<VolSurface>(surface, "surface"),
                     .leverage = one_from<std::optional<Leverage>>(leverage, "leverage")};
  if (day) saved.date = std::chrono::sys_days(std::chrono::days(*day));
  if (now) saved.time = {std::chrono::minutes(*now), std::chrono::minutes(close), zone};
  std::ostringstream out;
  write_surface(out, saved);
  return out.str();
}

nb::object surface_in(const nb::bytes& text) {
  std::istringstream in(std::string(text.c_str(), text.size()));
  const SavedSurface saved = read_surface(in);
  const nb::object time =
      saved.time ? nb::object(nb::make_tuple(saved.time->now.count(), saved.time->close.count(), saved.time->zone))
                 : nb::none();
  return nb::make_tuple(written(saved.surface), written(saved.leverage),
                        saved.date ? nb::cast(saved.date->time_since_epoch().count()) : nb::none(), time);
}

}  // namespace

void add_fitting(nb::module_& module) {
  using namespace nb::literals;
  module.def("implied_forwards", fit_chain<implied_forwards>, "chain"_a.none(), "threads"_a.none(),
             "progress"_a.none());
  module.def("fit_surface", fit_chain<fit_surface>, "chain"_a.none(), "threads"_a.none(), "progress"_a.none());
  module.def("calibrate_heston", calibrate_to<Heston>, "market"_a.none(), "quotes"_a.none(), "start"_a.none(),
             "rules"_a.none());
  module.def("calibrate_bates", calibrate_to<Bates>, "market"_a.none(), "quotes"_a.none(), "start"_a.none(),
             "rules"_a.none());
  module.def("calibrate_leverage", leverage_of, "surface"_a.none(), "heston"_a.none(), "tolerance"_a.none(),
             "horizon"_a.none());
  module.def(
      "smiles_at",
      [](nb::handle object, const InputArray& expiries) {
        const auto surface = one_from<VolSurface>(object, "surface");
        return found_by([&] { return smiles_at(surface, {expiries.data(), expiries.size()}); });
      },
      "surface"_a.none(), "expiries"_a);
  module.def(
      "black_vol",
      [](nb::handle object, const InputArray& table) {
        const auto smile = one_from<Smile>(object, "smile");
        return for_each_row(table, [&](const double* point) { return black_vol(smile, point[0]); });
      },
      "smile"_a.none(), "table"_a);
  module.def(
      "european_value",
      [](nb::handle object, nb::handle right_object, const InputArray& table) {
        const auto smile = one_from<Smile>(object, "smile");
        const auto right = one_from<Right>(right_object, "right");
        return for_each_row(table, [&](const double* point) { return european_value(smile, right, point[0]); });
      },
      "smile"_a.none(), "right"_a.none(), "table"_a);
  module.def(
      "local_vol",
      [](nb::handle object, const InputArray& table) {
        const auto surface = one_from<VolSurface>(object, "surface");
        return for_each_row(table, [&](const double* point) { return local_vol(surface, point[0], point[1]); });
      },
      "surface"_a.none(), "table"_a);
  module.def("surface_text", surface_text, "surface"_a.none(), "leverage"_a.none(), "day"_a.none(), "now"_a.none(),
             "close"_a, "zone"_a);
  module.def("surface_in", surface_in);
}

}  // namespace freebound::python
