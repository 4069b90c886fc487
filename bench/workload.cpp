#include "workload.hpp"

#include <fstream>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <variant>

#include "cells.hpp"

namespace bench {
namespace {

/// The model of a row, if it is of this kind. A book gives a rate and a yield as curves, even to a model that has
/// constants.
template <class Model>
std::optional<Model> model_in(const fb::AnyModel& read) {
  if constexpr (std::same_as<Model, fb::Equity>) {
    if (const auto* stock = read.get_if<Model>()) return *stock;
  } else if (const auto* given = read.get_if<fb::WithCurves<Model>>()) {
    Model model = given->model;
    model.rate = given->curves.rate.value_or(0.0)(0);
    if constexpr (std::same_as<Model, fb::Heston>) model.yield = given->curves.yield.value_or(0.0)(0);
    return model;
  }
  return std::nullopt;
}

/// The rows of a book that have this kind of contract and model, and a reference.
template <class Contract, class Model>
Workload<Contract, Model> read_book(const std::string& path, const std::string& reference_column = "ref_value") {
  std::ifstream file(path);
  if (!file) throw std::runtime_error("cannot read " + path + "; bench/run.sh makes the books");
  book::BookReader reader(file, {});
  const std::vector<std::string>& titles = reader.header().titles;
  const auto column =
      static_cast<std::size_t>(std::find(titles.begin(), titles.end(), reference_column) - titles.begin());
  Workload<Contract, Model> workload;
  for (book::Table table; reader.read(table);) {
    for (const book::Table::Row& row : table.rows) {
      book::Cells cells(reader, table, row);
      const fb::Request request = freebound::read_request(cells);
      const std::string reference(table.cell(row, column));
      const std::optional<Model> model = model_in<Model>(request.model);
      if (reference.empty() || !std::holds_alternative<Contract>(request.contract) || !model) continue;
      workload.rows.push_back(
          {std::get<Contract>(request.contract), *model, std::stod(reference), request.quote.value_or(0)});
    }
  }
  return workload;
}

}  // namespace

Workloads read_workloads(const std::string& folder) {
  const auto is_american = [](const auto& row) { return row.contract.exercise.style == fb::Style::american; };
  Workloads result;
  result.american = read_book<fb::AnyOption, fb::Equity>(folder + "/american.csv");
  result.events = read_book<fb::AnyOption, fb::Equity>(folder + "/events.csv").first(40);
  result.implied =
      read_book<fb::AnyOption, fb::Equity>(folder + "/implied.csv", "ref_implied_vol").where([&](const auto& row) {
        return is_american(row) && row.model.dividends.empty();
      });
  result.heston = read_book<fb::AnyOption, fb::Heston>(folder + "/heston.csv").where(is_american).first(12);
  result.baskets = read_book<RainbowOption<2>, fb::Assets<2>>(folder + "/baskets.csv").first(10);
  result.triples = triple_rows();
  result.surface_chain = surface_chain();
  result.heston_chain = heston_chain();
  result.bates = bates_rows();
  result.heston_hull_white = heston_hull_white_rows();
  result.asians = asian_rows();
  result.listed = listed_chains();
  result.smiles = made_up_smiles();
  return result;
}

void measure(const std::string& name, const std::vector<double>& references,
             const std::function<void(std::span<double>)>& run) {
  const auto body = [=](benchmark::State& state) {
    std::vector<double> answers(references.size());
    for ([[maybe_unused]] auto iteration : state) run(answers);
    double worst = 0;
    double squares = 0;
    for (std::size_t k = 0; k < answers.size(); ++k) {
      const double error = std::abs(answers[k] - references[k]);
      if (std::isnan(error)) return state.SkipWithError("a row has no answer");
      worst = std::max(worst, error);
      squares += error * error;
    }
    const auto rows = static_cast<double>(answers.size());
    state.counters["per_row"] = {rows, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
    state.counters["worst_error"] = worst;
    state.counters["rms_error"] = std::sqrt(squares / rows);
  };
  benchmark::RegisterBenchmark(name.c_str(), body)->UseRealTime()->Unit(benchmark::kMillisecond);
}

}  // namespace bench
