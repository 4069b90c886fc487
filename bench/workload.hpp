#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <freebound/quotes.hpp>
#include <freebound/runtime.hpp>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace bench {

namespace fb = freebound;

template <std::size_t N>
using RainbowOption = fb::Option<fb::Rainbow<N>, fb::AnyExercise>;

/// Rows to price, with the right answer for each.
template <class Contract, class Model>
struct Workload {
  struct Row {
    Contract contract;
    Model model;
    double reference;
    double quote = 0;
  };
  std::vector<Row> rows;

  [[nodiscard]] Workload first(std::size_t count) const {
    return {{rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(std::min(count, rows.size()))}};
  }

  template <class Predicate>
  [[nodiscard]] Workload where(Predicate keep) const {
    Workload kept;
    std::copy_if(rows.begin(), rows.end(), std::back_inserter(kept.rows), keep);
    return kept;
  }

  [[nodiscard]] std::vector<double> references() const {
    std::vector<double> values;
    for (const Row& row : rows) values.push_back(row.reference);
    return values;
  }
};

using Options = Workload<fb::AnyOption, fb::Equity>;
using UnderSurface = Workload<fb::AnyOption, fb::VolSurface>;
using UnderHeston = Workload<fb::AnyOption, fb::Heston>;
using UnderBates = Workload<fb::AnyOption, fb::Bates>;
using UnderBoth = Workload<fb::AnyOption, fb::HestonHullWhite>;
using Pairs = Workload<RainbowOption<2>, fb::Assets<2>>;
using Triples = Workload<RainbowOption<3>, fb::Assets<3>>;
using Asians = Workload<fb::Asian, fb::BlackScholes>;

/// One chain of Americans, under markets that are ever more like a real one.
struct ListedChains {
  Options flat, with_curve, with_dividends, with_borrow;
};

/// Volatilities that a Heston model made, on 8 expiries of whole days and 13 strikes.
struct MadeUpSmiles {
  fb::Heston truth, start;
  std::vector<fb::VolQuote> quotes;

  /// The largest error in a parameter, as a share of it.
  [[nodiscard]] double miss(const fb::Heston& found) const;
};

/// The rows that are timed. Those from books are read from a folder that make_books.py, or anyone, has filled.
struct Workloads {
  Options american, events, implied;
  UnderSurface surface_chain;
  UnderHeston heston, heston_chain;
  UnderBates bates;
  UnderBoth heston_hull_white;
  Pairs baskets;
  Triples triples;
  Asians asians;
  ListedChains listed;
  std::vector<MadeUpSmiles> smiles;
};

Workloads read_workloads(const std::string& folder);
UnderSurface surface_chain();
UnderHeston heston_chain();
UnderBates bates_rows();
UnderBoth heston_hull_white_rows();
Triples triple_rows();
Asians asian_rows();
ListedChains listed_chains();
std::vector<MadeUpSmiles> made_up_smiles();

/// Registers a benchmark whose `run` fills one answer a row. It reports the time for one row, and the errors beside it.
void measure(const std::string& name, const std::vector<double>& references,
             const std::function<void(std::span<double>)>& run);

/// The same, for a function of one row.
template <class Contract, class Model, class Answer>
void measure_each(const std::string& name, const Workload<Contract, Model>& workload, Answer answer) {
  measure(name, workload.references(), [=](std::span<double> answers) {
    for (std::size_t k = 0; k < answers.size(); ++k) answers[k] = answer(workload.rows[k]);
  });
}

/// Registers a benchmark that calibrates to each set of smiles. Its error is that of the parameters.
void measure_calibration(const std::string& name, const std::vector<MadeUpSmiles>& smiles,
                         const std::function<fb::Heston(const MadeUpSmiles&)>& calibrate);

/// The most memory that grids have held at once since the last reset.
double peak_bytes();
void reset_peak_bytes();

void register_listed(const Workloads& workloads);
void register_one_asset(const Workloads& workloads);
void register_models(const Workloads& workloads);
void register_calibration(const Workloads& workloads);
void register_kernels();
void register_quantlib(const Workloads& workloads);

}  // namespace bench
