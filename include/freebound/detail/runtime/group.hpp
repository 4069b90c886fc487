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
  /// Puts a request in place k of the columns, if it is a European call or put under constant coefficients.
  static void read(const Request& request, EuropeanColumns& block, std::size_t k) {
    block.side[k] = 0;
    const auto* option = std::get_if<AnyOption>(&request.contract);
    if (option == nullptr) return;
    if (const auto* stock = request.model.get_if<Equity>()) block.read(k, *option, *stock);
    if (const auto* market = request.model.get_if<BlackScholes>()) block.read(k, *option, *market);
  }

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
      if (has_any(pairing->features, feature::several_assets) && !outcome.sensitivities.further.empty()) {
        const AssetSlots slots{assets_in(rows[k].request->contract)};
        for (std::size_t a = 0; a < slots.assets; ++a) {
          answer.deltas.push_back(outcome.sensitivities[AssetSlots::delta(a)]);
          for (std::size_t b = 0; b < slots.assets; ++b)
            answer.gammas.push_back(outcome.sensitivities[slots.gamma(a, b)]);
        }
        outcome.delta = outcome.gamma = unset;
      }
      if (settings.greeks)
        static_cast<Greeks&>(answer) = std::move(outcome);
      else
        static_cast<Price&>(answer) = std::move(outcome);
    };
    const ColumnsBy columns(
        [&](std::size_t row, EuropeanColumns& block, std::size_t k) {
          const Request& request = *rows[row].request;
          read(request, block, k);
          block.set_tolerance(k, request.tolerance ? request.tolerance : settings.tolerance);
          if (is_quoted) block.vol[k] = rows[row].answer->implied_vol;
        },
        [&](std::size_t row, const EuropeanColumns& block, std::size_t k) {
          Greeks& greeks = *rows[row].answer;
          settings.greeks ? block.write(k, greeks) : block.write(k, static_cast<Price&>(greeks));
        });
    price_book({rows.size(), problem_at, take, may_use_columns(methods) ? &columns : nullptr, pairing->features},
               methods, demand);
  }

  /// Finds the volatilities of some rows, each to the same tolerance in volatility. If that fails for a row whose
  /// volatility has been found before, the row keeps its answer.
  void find_vols(Span<const Row> some, const std::optional<double>& tolerance, const Candidates& methods,
                 const AnswerSettings& settings) const {
    const Demand demand{Wanted::vega, tolerance, settings.max_work, settings.threads};
    std::vector<ImpliedVol> vols(some.size());
    const auto problem_at = [&](std::size_t k, double& quote) {
      quote = some[k].request->quote.value_or(unset);
      return problem_of(some[k]);
    };
    const ColumnsBy columns(
        [&](std::size_t row, EuropeanColumns& block, std::size_t k) {
          read(*some[row].request, block, k);
          block.set_quote(k, some[row].request->quote.value_or(unset), tolerance);
        },
        [&](std::size_t row, const EuropeanColumns& block, std::size_t k) { block.write(k, vols[row]); });
    invert_book({problem_at, vols, may_use_columns(methods) ? &columns : nullptr}, methods, demand);
    for (std::size_t k = 0; k < some.size(); ++k) {
      const bool is_found = vols[k].status == Status::ok;
      Answer& answer = *some[k].answer;
      if (!is_found && is_finite(answer.implied_vol)) continue;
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
    for (const auto& [exponent, some] : by_exponent) {
      find_vols(some, std::ldexp(1.0, exponent), methods, settings);
      for (const Row& row : some) {
        Answer& answer = *row.answer;
        if (answer.error <= allowed(row)) continue;
        answer.status = Status::not_converged;
        answer.reason = joined({"tolerance is ", text(allowed(row)),
                                ", but the volatility gives the quote only to within ", text(answer.error, 2)});
      }
    }
    // A tolerance that is not positive is left for the pricing to refuse.
    rows.erase_if(
        [&](const Row& row) { return row.answer->status != Status::ok || (!settings.greeks && allowed(row) > 0); });
  }
};

}  // namespace freebound::FREEBOUND_DETAIL::runtime
