// Does the tolerance hold? Draws random rows of every family, prices them by each method, and judges the answers.
//
//   accuracy [--share X] [--seed N] [--family WORDS] [--max-work X] [--book]
//
// --share scales the number of rows, and --family keeps the families whose name holds the words. Each row at fault goes
// to standard error as a line of a book. --book prints all rows with their references, and judges nothing.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <freebound/numerics/parallel.hpp>
#include <freebound/pricing/rows.hpp>
#include <stdexcept>
#include <string>

#include "audit/family.hpp"
#include "audit/greeks.hpp"
#include "audit/pricing.hpp"

namespace audit {
namespace {

using freebound::Status;

struct Options {
  double share = 1;
  std::uint64_t seed = 1;
  std::string family;
  std::optional<double> max_work;
  bool prints_book = false;
};

struct Case {
  Row row;
  Reference value{};
  std::optional<ReferenceGreeks> greeks{};
};

struct Tally {
  int rows = 0, prices = 0, declined = 0, not_converged = 0, unjudged = 0, missed = 0, understated = 0;
  int with_greeks = 0, greeks_missed = 0;

  void add(const Tally& other) {
    for (int Tally::*count : {&Tally::rows, &Tally::prices, &Tally::declined, &Tally::not_converged, &Tally::unjudged,
                              &Tally::missed, &Tally::understated, &Tally::with_greeks, &Tally::greeks_missed})
      this->*count += other.*count;
  }

  void print(std::string_view name, std::string_view judge) const {
    std::printf("| %s | %s | %d | %d | %d | %d | %d | %d | %d | %d of %d |\n", std::string(name).c_str(),
                std::string(judge).c_str(), rows, prices, declined, not_converged, unjudged, missed, understated,
                greeks_missed, with_greeks);
    (void)std::fflush(stdout);
  }

  /// No miss, 99.9% covered, and under 1% not converged. A small run is allowed one row of each of the last two.
  [[nodiscard]] bool keeps_the_promise() const {
    return missed + greeks_missed == 0 && understated <= std::max(prices / 1000, 1) &&
           not_converged <= std::max(prices / 100, 1);
  }
};

std::vector<Case> draw_cases(const Family& family, const Options& options, std::uint64_t number) {
  Random random(options.seed * 1000 + number);
  std::vector<Case> cases(static_cast<std::size_t>(std::ceil(options.share * family.rows)));
  for (std::size_t k = 0; k < cases.size(); ++k) {
    Row& row = cases[k].row = family.draw(random);
    row.tolerance =
        family.tolerance / (row.is("digital") ? 100 : 1) * (random.chance() ? 1 : random.log_uniform(1, 10));
    if (family.greeks_every > 0 && k % static_cast<std::size_t>(family.greeks_every) == 1) cases[k].greeks.emplace();
  }
  return cases;
}

/// Prices the cases at a multiple of their tolerances, and calls take(case, row as priced, answer).
template <class Take>
void price_cases(const std::vector<Case*>& cases, book::Settings settings, double multiple, const Take& take) {
  for (const bool greeks : {false, true}) {
    std::vector<Case*> chosen;
    std::vector<Row> rows;
    for (Case* one : cases) {
      if (one->greeks.has_value() != greeks) continue;
      chosen.push_back(one);
      rows.emplace_back(one->row).tolerance *= multiple;
    }
    settings.greeks = greeks;
    const std::vector<book::Answer> answers = priced(rows, settings);
    for (std::size_t k = 0; k < rows.size(); ++k) take(*chosen[k], rows[k], answers[k]);
  }
}

std::array<double, 5> greeks_of(const book::Answer& answer) {
  if (!answer.deltas.empty()) return {answer.deltas[0], answer.gammas[0], answer.theta, answer.vega, answer.rho};
  return {answer.delta, answer.gamma, answer.theta, answer.vega, answer.rho};
}

void find_references(const std::vector<Case*>& cases, const Judge& judge, const Options& options) {
  if (judge.solve != nullptr) {
    return freebound::detail::parallel_for(cases.size(), freebound::detail::thread_count(0),
                                           [&](std::size_t k, std::size_t /*worker*/) {
                                             cases[k]->value = judge.solve(cases[k]->row);
                                             if (cases[k]->greeks)
                                               cases[k]->greeks = by_differences(cases[k]->row, judge.solve);
                                           });
  }
  // A tighter solve that falls short still has an estimate of its own.
  constexpr double extra_work = 3;
  const book::Settings settings{.method = judge.method,
                                .max_work = extra_work * options.max_work.value_or(freebound::Batch{}.max_work)};
  price_cases(cases, settings, judge.share, [](Case& one, const Row& /*row*/, const book::Answer& answer) {
    one.value = {answer.value, answer.error};
    for (std::size_t g = 0; one.greeks && answer.status == Status::ok && g < one.greeks->size(); ++g)
      one.greeks->at(g) = {greeks_of(answer).at(g), 0};
  });
}

/// A Greek may be off by 0.1% of itself, or by twice the tolerance over a move of a tenth.
std::string greek_at_fault(const ReferenceGreeks& references, const Row& row, const book::Answer& answer) {
  const std::array names{"delta", "gamma", "theta", "vega", "rho"};
  const std::array moves{row.spot / 10, row.spot * row.spot / 100, 0.1, 0.1, 0.1};
  for (std::size_t g = 0; g < names.size(); ++g) {
    const auto [wanted, error] = references.at(g);
    const double allowed = 1e-3 * std::abs(wanted) + 2 * row.tolerance / moves.at(g) + error;
    if (std::abs(greeks_of(answer).at(g) - wanted) > allowed)
      return std::string(names.at(g)) + " is " + std::to_string(greeks_of(answer).at(g)) + " for " +
             std::to_string(wanted);
  }
  return "";
}

/// Counts an answer, and returns what is wrong with it, if anything.
std::string judged(const Case& one, const Row& row, const book::Answer& answer, Tally& tally) {
  if (answer.status == Status::invalid) throw std::logic_error(book_line(row) + " is invalid: " + answer.reason);
  ++tally.prices;
  if (answer.status != Status::ok) {
    ++(answer.status == Status::unsupported ? tally.declined : tally.not_converged);
    return answer.status == Status::unsupported ? "" : answer.reason;
  }
  const double error = std::abs(answer.value - one.value.value) - one.value.error;
  const bool is_missed = error > row.tolerance || !std::isfinite(answer.value);
  tally.unjudged += one.value.error <= row.tolerance ? 0 : 1;
  tally.missed += is_missed ? 1 : 0;
  tally.understated += error > answer.error ? 1 : 0;
  if (is_missed || error > answer.error) return is_missed ? "missed" : "understated";
  if (!one.greeks) return "";
  std::string fault = greek_at_fault(*one.greeks, row, answer);
  ++tally.with_greeks;
  tally.greeks_missed += fault.empty() ? 0 : 1;
  return fault;
}

Tally audit_family(const Family& family, const Options& options, std::uint64_t number) {
  std::vector<Case> cases = draw_cases(family, options, number);
  const auto cases_of = [&](std::size_t trial) {
    std::vector<Case*> chosen;
    for (std::size_t k = 0; k < cases.size(); ++k) {
      if (trial == 0 || trial == 1 + k % (family.trials.size() - 1)) chosen.push_back(&cases[k]);
    }
    return chosen;
  };
  find_references(cases_of(0), family.judge, options);
  Tally tally{.rows = static_cast<int>(cases.size())};
  if (options.prints_book) {
    for (const Case& one : cases)
      std::printf("%s,%.15g,%.3g\n", book_line(one.row).c_str(), one.value.value, one.value.error);
    return tally;
  }
  for (std::size_t trial = 0; trial < family.trials.size(); ++trial) {
    const auto& [method, looseness] = family.trials[trial];
    const auto take = [&, name = std::string(method)](const Case& one, const Row& row, const book::Answer& answer) {
      const std::string fault = judged(one, row, answer, tally);
      if (fault.empty()) return;
      (void)std::fprintf(stderr, "%s%s: %s: %.12g +- %.2g for %.12g +- %.2g\n  %s\n", name.c_str(),
                         one.greeks ? " with Greeks" : "", fault.c_str(), answer.value, answer.error, one.value.value,
                         one.value.error, book_line(row).c_str());
    };
    price_cases(cases_of(trial), {.method = method, .max_work = options.max_work}, looseness, take);
  }
  return tally;
}

Options read_options(const std::vector<std::string>& words) {
  Options options;
  for (std::size_t k = 0; k < words.size(); ++k) {
    const bool has_value = k + 1 < words.size();
    if (words[k] == "--book")
      options.prints_book = true;
    else if (words[k] == "--share" && has_value)
      options.share = std::stod(words[++k]);
    else if (words[k] == "--seed" && has_value)
      options.seed = std::stoull(words[++k]);
    else if (words[k] == "--family" && has_value)
      options.family = words[++k];
    else if (words[k] == "--max-work" && has_value)
      options.max_work = std::stod(words[++k]);
    else
      throw std::invalid_argument("usage: accuracy [--share X] [--seed N] [--family WORDS] [--max-work X] [--book]");
  }
  return options;
}

bool run(const Options& options) {
  if (options.prints_book)
    std::printf("%s,ref_value,ref_error\n", book_header().c_str());
  else
    std::printf(
        "| Family | Judge | Rows | Prices | Declined | Not converged | Unjudged | Tolerance missed | Error above its "
        "estimate | Greeks missed |\n"
        "|---|---|---|---|---|---|---|---|---|---|\n");
  Tally total;
  std::uint64_t number = 0;
  for (const auto& [title, families] : {std::pair("**One dimension**", families_in_one_dimension()),
                                        std::pair("**More dimensions**", families_in_more_dimensions())}) {
    Tally group;
    for (const Family& family : families) {
      ++number;
      if (family.name.find(options.family) == std::string_view::npos) continue;
      const Tally tally = audit_family(family, options, number);
      if (!options.prints_book) tally.print(family.name, family.judge.description);
      group.add(tally);
    }
    if (!options.prints_book && group.rows > 0) group.print(title, "");
    total.add(group);
  }
  if (total.rows == 0) throw std::invalid_argument("no family's name holds '" + options.family + "'");
  return total.keeps_the_promise();
}

}  // namespace
}  // namespace audit

int main(int count, char** arguments) {
  try {
    return audit::run(audit::read_options({arguments + 1, arguments + count})) ? 0 : 1;
  } catch (const std::exception& error) {
    (void)std::fprintf(stderr, "accuracy: %s\n", error.what());
    return 2;
  }
}
