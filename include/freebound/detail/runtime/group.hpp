#pragma once

// Requests of one kind, which the engine takes as one book.

#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include "freebound/runtime/request.hpp"

namespace freebound::FREEBOUND_DETAIL::runtime {

/// The requests have one Pairing, and either all have a quote or none has.
class Group {
 public:
  struct Row {
    const Request* request;
    Answer* answer;
  };

  const Pairing* pairing;
  bool is_quoted;
  Array<Row> rows{};

  Group(const Pairing* kind, bool has_quotes) : pairing(kind), is_quoted(has_quotes) {}

  void answer(const Candidates& methods, const AnswerSettings& settings) {
    if (is_quoted) invert(methods, settings);
    price(methods, settings);
  }

 private:
  /// Hands the engine those rows that are European calls and puts under constant coefficients, as columns of numbers.
  class Columns final : public ColumnAccess {
   public:
    /// With `vols`, the rows are inverted into them. Otherwise they are priced.
    Columns(Span<const Row> rows, const Demand& demand, Span<ImpliedVol> vols = {})
        : rows_(rows), demand_(demand), vols_(vols) {}

    void read(std::size_t first, std::size_t count, EuropeanColumns& columns) const override {
      for (std::size_t k = 0; k < count; ++k) {
        const Request& request = *rows_[first + k].request;
        const auto* option = std::get_if<AnyOption>(&request.contract);
        columns.side[k] = 0;
        if (option == nullptr) continue;
        if (const auto* stock = request.model.get_if<Equity>()) columns.read(k, *option, *stock);
        if (const auto* market = request.model.get_if<BlackScholes>()) columns.read(k, *option, *market);
        if (vols_.empty()) {
          columns.set_tolerance(k, request.tolerance ? request.tolerance : demand_.tolerance);
          if (request.quote) columns.vol[k] = rows_[first + k].answer->implied_vol;
        } else {
          columns.value[k] = request.quote.value_or(unset);
          columns.tolerance[k] = demand_.tolerance.value_or(default_vol_tolerance);
        }
      }
    }

    void write(std::size_t first, std::size_t count, const EuropeanColumns& columns) const override {
      for (std::size_t k = 0; k < count; ++k) {
        if (columns.side[k] == 0) continue;
        if (!vols_.empty())
          columns.write(k, vols_[first + k]);
        else if (Greeks& greeks = *rows_[first + k].answer; demand_.wanted == Wanted::greeks)
          columns.write(k, greeks);
        else
          columns.write(k, static_cast<Price&>(greeks));
      }
    }

   private:
    Span<const Row> rows_;
    Demand demand_;
    Span<ImpliedVol> vols_;
  };

  [[nodiscard]] bool may_use_columns(const Candidates& methods) const {
    return has_all(pairing->features, feature::option | feature::black_scholes) &&
           methods.all().front().name == method_name<Formula>;
  }

  [[nodiscard]] Owned<AnyProblem> problem_of(const Row& row) const {
    return pairing->problem(row.request->contract, *held_in(row.request->model), is_quoted);
  }

  /// A row with a quote is priced at the volatility that was found for it.
  void price(const Candidates& methods, const AnswerSettings& settings) {
    const Demand demand{settings.greeks ? Wanted::greeks : Wanted::value, settings.tolerance, settings.max_work,
                        settings.threads};
    const auto problem_at = [&](std::size_t k, std::optional<double>& tolerance) {
      if (rows[k].request->tolerance) tolerance = rows[k].request->tolerance;
      Owned<AnyProblem> problem = problem_of(rows[k]);
      if (is_quoted) problem->market->vol = rows[k].answer->implied_vol;
      return problem;
    };
    const auto take = [&](std::size_t k, Outcome&& outcome) {
      Answer& answer = *rows[k].answer;
      if (const Array<double>& further = outcome.sensitivities.further; !further.empty()) {
        const double* const gammas = further.begin() + (has_any(pairing->features, feature::two_states) ? 2 : 3);
        answer.deltas.assign(further.begin(), gammas);
        answer.gammas.assign(gammas, further.end());
        outcome.delta = outcome.gamma = unset;
      }
      if (settings.greeks)
        static_cast<Greeks&>(answer) = std::move(outcome);
      else
        static_cast<Price&>(answer) = std::move(outcome);
    };
    const Columns columns(rows, demand);
    price_book({rows.size(), problem_at, take, may_use_columns(methods) ? &columns : nullptr, pairing->features},
               methods, demand);
  }

  /// Finds the volatilities of some rows, each to the same tolerance in volatility.
  void find_vols(Span<const Row> some, const std::optional<double>& tolerance, const Candidates& methods,
                 const AnswerSettings& settings) const {
    const Demand demand{Wanted::vega, tolerance, settings.max_work, settings.threads};
    std::vector<ImpliedVol> vols(some.size());
    const auto problem_at = [&](std::size_t k, double& quote) {
      quote = some[k].request->quote.value_or(unset);
      return problem_of(some[k]);
    };
    const Columns columns(some, demand, vols);
    invert_book({problem_at, vols, may_use_columns(methods) ? &columns : nullptr}, methods, demand);
    for (std::size_t k = 0; k < some.size(); ++k) {
      const bool is_found = vols[k].status == Status::ok;
      Answer& answer = *some[k].answer;
      static_cast<Price&>(answer) = {.value = is_found ? some[k].request->quote.value_or(unset) : unset,
                                     .error = is_found ? vols[k].error * std::abs(vols[k].vega) : unset,
                                     .status = vols[k].status,
                                     .reason = std::move(vols[k].reason)};
      answer.implied_vol = vols[k].vol;
      answer.implied_vol_error = vols[k].error;
    }
  }

  /// Finds each volatility to within the volatility's tolerance, and so closely that it gives the quote to within the
  /// price's. It leaves in the group only the rows that then need pricing at their volatility.
  void invert(const Candidates& methods, const AnswerSettings& settings) {
    const auto allowed = [&](const Row& row) {
      return row.request->tolerance.value_or(settings.tolerance.value_or(max_amount));
    };
    find_vols(rows, settings.vol_tolerance, methods, settings);
    std::map<int, Array<Row>> by_exponent;  // Rows whose tolerances share a power of two can share lanes.
    for (const Row& row : rows) {
      constexpr double margin = 0.9;  // Vega, which turns one error into the other, is good to 1%.
      const Answer& found = *row.answer;
      if (found.status == Status::ok && allowed(row) > 0 && found.error > allowed(row))
        by_exponent[std::ilogb(margin * found.implied_vol_error * allowed(row) / found.error)].push_back(row);
    }
    for (const auto& [exponent, some] : by_exponent) find_vols(some, std::ldexp(1.0, exponent), methods, settings);
    rows.erase_if([&](const Row& row) {
      return row.answer->status != Status::ok || (!settings.greeks && row.answer->error <= allowed(row));
    });
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::runtime
