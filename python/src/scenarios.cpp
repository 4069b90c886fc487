#include "scenarios.hpp"

#include <map>

#include "result_columns.hpp"

namespace freebound::python {
namespace {

double spot_in(const ModelValue& model) {
  const std::shared_ptr<ModelValue> listed = model.copy();
  const ModelField first = listed->fields().front();
  return first.numbers.empty() ? unset : first.numbers.front();
}

/// Trades of one kind. If their model is refitted, they all have the same one.
class ScenarioGroup {
 public:
  ScenarioGroup(std::vector<std::size_t> rows, const std::vector<ScenarioTrade>& trades, std::span<const Shock> shocks,
                const Demand& demand, ResultColumns& columns, std::vector<Departure>& departures)
      : rows_(std::move(rows)),
        trades_(trades),
        shocks_(shocks),
        demand_(demand),
        columns_(columns),
        departures_(departures),
        methods_(candidates_of(*trade(0).contract, *trade(0).model, Auto{})),
        match_(*trade(0).model->match_with(*trade(0).contract)) {
    for (std::size_t k = 0; k < rows_.size(); ++k)
      spots_.push_back(k > 0 && trade(k).model == trade(0).model ? spots_[0] : spot_in(*trade(k).model));
  }

  void price() { trade(0).model->is_refitted ? price_shock_by_shock() : price_together(); }

 private:
  [[nodiscard]] const ScenarioTrade& trade(std::size_t k) const { return trades_[rows_[k]]; }

  void take(std::size_t k, std::size_t shock, const Price& price) {
    columns_.set(rows_[k] * shocks_.size() + shock, price);
    EngineCall::current().count();
  }

  std::shared_ptr<ModelValue> shocked_model(std::size_t k, std::size_t shock) {
    std::shared_ptr<ModelValue> moved = trade(k).model->copy();
    Departure departure = moved->shock(shocks_[shock]);
    if (departure.vol == 0) return moved;
    const std::lock_guard lock(guard_);
    add_to(departures_[shock], std::move(departure));
    return moved;
  }

  Owned<AnyProblem> problem_of(std::size_t k, const Shock& shock, const ModelValue& moved,
                               std::optional<double>& tolerance) const {
    tolerance = trade(k).tolerance;
    return match_.problem(*trade(k).contract->after(shock, spots_[k]), moved);
  }

  void price_shock_by_shock() {
    const std::size_t threads = std::min(thread_count(demand_.threads), shocks_.size());
    Demand inner = demand_;
    if (threads > 1) inner.threads = 1;
    parallel_for(shocks_.size(), threads, [&](std::size_t s, std::size_t /*worker*/) {
      std::shared_ptr<const ModelValue> moved;
      try {
        moved = shocked_model(0, s);
      } catch (...) {
        for (std::size_t k = 0; k < rows_.size(); ++k) take(k, s, current_failure());
        return;
      }
      const auto problem_at = [&](std::size_t k, std::optional<double>& tolerance) {
        return problem_of(k, shocks_[s], *moved, tolerance);
      };
      const auto take_row = [&](std::size_t k, Outcome&& outcome) { take(k, s, outcome); };
      price_book({rows_.size(), problem_at, take_row, nullptr, match_.features, true}, methods_, inner);
    });
  }

  /// What can be interpolated is, and the rest is priced as one book.
  void price_together() {
    const auto smooth_problem = [&](std::size_t k, const Shock& shock, std::optional<double>& tolerance) {
      if (trade(k).model->states > 1) return Owned<AnyProblem>();
      const std::shared_ptr<ModelValue> moved = trade(k).model->copy();
      moved->shock(shock);
      return stops_at_zero(moved->fields(), shock) ? Owned<AnyProblem>() : problem_of(k, shock, *moved, tolerance);
    };
    std::vector<Price> prices(rows_.size() * shocks_.size());
    const std::vector<std::size_t> left =
        interpolate_scenarios({rows_.size(), smooth_problem}, shocks_, methods_, demand_, prices);
    for (std::size_t at = 0, skipped = 0; at < prices.size(); ++at) {
      if (skipped < left.size() && left[skipped] == at)
        ++skipped;
      else
        take(at / shocks_.size(), at % shocks_.size(), prices[at]);
    }
    const auto problem_at = [&](std::size_t j, std::optional<double>& tolerance) {
      const std::size_t k = left[j] / shocks_.size();
      const std::size_t s = left[j] % shocks_.size();
      return problem_of(k, shocks_[s], *shocked_model(k, s), tolerance);
    };
    const auto take_left = [&](std::size_t j, Outcome&& outcome) {
      take(left[j] / shocks_.size(), left[j] % shocks_.size(), outcome);
    };
    price_book({left.size(), problem_at, take_left, nullptr, match_.features}, methods_, demand_);
  }

  std::vector<std::size_t> rows_;
  const std::vector<ScenarioTrade>& trades_;
  std::span<const Shock> shocks_;
  Demand demand_;
  ResultColumns& columns_;
  std::vector<Departure>& departures_;
  Candidates methods_;
  const Match& match_;
  std::vector<double> spots_;
  std::mutex guard_;
};

/// Returns the rows of each group, and gives the rows that are in none their failures.
std::vector<std::vector<std::size_t>> groups_of(const std::vector<ScenarioTrade>& trades,
                                                FunctionRef<void(std::size_t, const Price&)> fail) {
  // A group whose model is not refitted is kept small, so that progress shows and memory is bounded.
  constexpr std::size_t most_rows = 256;
  std::vector<std::vector<std::size_t>> groups;
  std::map<std::pair<const Match*, const ModelValue*>, std::size_t> latest;
  for (std::size_t row = 0; row < trades.size(); ++row) {
    const auto& [contract, model, tolerance, failure] = trades[row];
    const Match* const match = contract ? model->match_with(*contract) : nullptr;
    if (match == nullptr) {
      fail(row, contract ? Price{.status = Status::unsupported, .reason = no_method_under(*model)} : failure);
      continue;
    }
    auto [place, is_new] = latest.try_emplace({match, model->is_refitted ? model.get() : nullptr}, groups.size());
    if (is_new || (!model->is_refitted && groups[place->second].size() == most_rows)) {
      place->second = groups.size();
      groups.emplace_back();
    }
    groups[place->second].push_back(row);
  }
  return groups;
}

nb::dict scenarios_of_trades(const Trades& trades, nb::handle shocks, const Settings& settings) {
  (void)candidates_of(trades.some_contract(), trades.some_model(), Auto{});
  std::vector<ScenarioTrade> rows(trades.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    try {
      rows[row] = {trades.contract(row), trades.model(row), trades.tolerance(row)};
    } catch (const InvalidInput&) {
      rows[row].failure = current_failure();
    }
  }
  return price_under_shocks(rows, shocks, settings, trades.has_functions());
}

nb::object shocked_value(nb::handle model, nb::handle shock_object) {
  Tape tape;
  Walk walk(tape, model, "model");
  const std::shared_ptr<ModelValue> value = read_model(walk);
  refuse_arrays(tape);
  bool has_functions = !tape.functions.empty();
  const auto shock = one_from<Shock>(shock_object, "shock", &has_functions);
  check(shock);
  Departure departure;
  EngineCall(has_functions).run([&] { departure = value->shock(shock); });
  return nb::make_tuple(value->to_python(model), written(departure));
}

nb::object aged_value(nb::handle contract, std::size_t assets, nb::handle elapsed, nb::handle spot) {
  Tape tape;
  Walk walk(tape, contract, "contract");
  walk.assets = assets;
  const std::shared_ptr<const ContractValue> value = read_contract(walk);
  refuse_arrays(tape);
  return value->after(one_from<double>(elapsed, "elapsed"), one_from<double>(spot, "spot"))->to_python(contract);
}

}  // namespace

nb::dict price_under_shocks(const std::vector<ScenarioTrade>& trades, nb::handle shock_objects,
                            const Settings& settings, bool has_functions) {
  const auto shocks = one_from<std::vector<Shock>>(shock_objects, "shocks", &has_functions);
  for (std::size_t s = 0; s < shocks.size(); ++s) {
    try {
      check(shocks[s]);
    } catch (const InvalidInput& error) {
      throw InvalidInput(joined({error.what(), ", in the shock at place ", std::to_string(s)}));
    }
  }
  ResultColumns columns(trades.size() * shocks.size());
  std::vector<Departure> departures(shocks.size());
  EngineCall call(has_functions, settings.progress);
  call.total = trades.size() * shocks.size();
  const Demand demand{Wanted::value, {}, settings.max_work, call.threads(settings.threads)};
  const auto fail = [&](std::size_t row, const Price& failure) {
    for (std::size_t s = 0; s < shocks.size(); ++s) columns.set(row * shocks.size() + s, failure);
    call.count(shocks.size());
  };
  call.run([&] {
    for (std::vector<std::size_t>& rows : groups_of(trades, fail))
      ScenarioGroup(std::move(rows), trades, shocks, demand, columns, departures).price();
  });
  nb::dict result = std::move(columns).to_python();
  result["departures"] = written(departures);
  return result;
}

void add_scenarios(nb::module_& module) {
  using namespace nb::literals;
  module.def("price_scenarios", scenarios_of_trades, "trades"_a, "shocks"_a.none(), "settings"_a);
  module.def("shocked", shocked_value, "model"_a.none(), "shock"_a.none());
  module.def("aged", aged_value, "contract"_a.none(), "assets"_a, "elapsed"_a.none(), "spot"_a.none());
}

}  // namespace freebound::python
