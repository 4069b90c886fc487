#include "judging.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <freebound/detail/numerics/parallel.hpp>
#include <stdexcept>
#include <string>

#include "draws.hpp"
#include "greeks.hpp"
#include "pricing.hpp"
#include "simulation/simulation.hpp"

namespace audit {
namespace {

using freebound::Status;

struct Case {
  Row row;
  Reference value{};
  std::optional<ReferenceGreeks> greeks{};
  std::vector<Row> neighbours{};
};

/// From the family's name, so that its rows do not depend on which other families there are.
std::uint64_t seed_of(std::string_view name, const Options& options) {
  constexpr std::uint64_t odd_multiplier = 0x100000001b3;
  std::uint64_t seed = options.seed;
  for (const char letter : name) seed = seed * odd_multiplier + static_cast<unsigned char>(letter);
  return seed;
}

std::vector<Case> draw_cases(const Family& family, const Options& options) {
  Random random(seed_of(family.name, options));
  std::vector<Case> cases(static_cast<std::size_t>(std::ceil(options.share * family.rows)));
  for (std::size_t k = 0; k < cases.size(); ++k) {
    Row& row = cases[k].row = family.draw(random);
    row.tolerance =
        family.tolerance / (row.is("digital") ? 100 : 1) * (random.chance() ? 1 : random.log_uniform(1, 10));
    if (family.greeks_every > 0 && k % static_cast<std::size_t>(family.greeks_every) == 1) cases[k].greeks.emplace();
    if (family.has_neighbours) cases[k].neighbours = neighbours_of(row, random);
  }
  return cases;
}

/// Prices the cases at a multiple of their tolerances, and calls take(case, row as priced, answer). Their neighbours
/// stand in the same book, unless the cases are to be `alone`.
template <class Take>
void price_cases(const std::vector<Case*>& cases, freebound::AnswerSettings settings, double multiple, bool alone,
                 const Take& take) {
  for (const bool greeks : {false, true}) {
    std::vector<Case*> chosen;
    std::vector<Row> rows;
    for (Case* one : cases) {
      if (one->greeks.has_value() != greeks) continue;
      chosen.push_back(one);
      rows.emplace_back(one->row).tolerance *= multiple;
    }
    for (const Case* one : alone ? std::vector<Case*>{} : chosen) {
      for (const Row& neighbour : one->neighbours) rows.emplace_back(neighbour).tolerance *= multiple;
    }
    settings.greeks = greeks;
    const std::vector<freebound::Answer> answers = priced(rows, settings);
    for (std::size_t k = 0; k < chosen.size(); ++k) take(*chosen[k], rows[k], answers[k]);
  }
}

void find_references(const std::vector<Case*>& cases, const Judge& judge, const Options& options) {
  const auto for_each_case = [&](const auto& visit) {
    freebound::detail::parallel_for(cases.size(), freebound::detail::thread_count(0),
                                    [&](std::size_t k, std::size_t /*worker*/) { visit(*cases[k]); });
  };
  if (judge.solve != nullptr) {
    return for_each_case([&](Case& one) {
      one.value = judge.solve(one.row);
      if (one.greeks) one.greeks = by_differences(one.row, judge.solve);
    });
  }
  // A tighter solve that falls short still has an estimate of its own.
  constexpr double extra_work = 3;
  const freebound::AnswerSettings settings{
      .method = std::string(judge.method),
      .max_work = extra_work * options.max_work.value_or(freebound::Batch{}.max_work)};
  price_cases(cases, settings, judge.share, /*alone=*/true,
              [](Case& one, const Row& /*row*/, const freebound::Answer& answer) {
                one.value = {answer.value, answer.error};
                for (std::size_t g = 0; one.greeks && answer.status == Status::ok && g < one.greeks->size(); ++g)
                  one.greeks->at(g) = {greeks_of(answer).at(g), 0};
              });
  if (!judge.is_simulated) return;
  for_each_case([](Case& one) {
    one.value = simulation::vouched(
        one.value, simulation::bounds_of(simulation::claim_of(one.row), simulation::market_of(one.row)));
  });
}

std::string greek_at_fault(const ReferenceGreeks& references, const GreekValues& greeks, double state, double tolerance,
                           Tally& tally) {
  GreekValues wanted{};
  std::transform(references.begin(), references.end(), wanted.begin(), [](const Reference& one) { return one.value; });
  const GreekValues allowed = allowed_errors(wanted, state, tolerance);
  ++tally.with_greeks;
  for (std::size_t g = 0; g < greeks.size(); ++g) {
    if (std::abs(greeks.at(g) - wanted.at(g)) > allowed.at(g) + references.at(g).error) {
      ++tally.greeks_missed;
      return std::string(greek_names.at(g)) + " is " + std::to_string(greeks.at(g)) + " for " +
             std::to_string(wanted.at(g));
    }
  }
  return "";
}

/// Counts a price, and returns what is wrong with it, if anything.
std::string judged(const Reference& reference, double tolerance, const freebound::Price& price, Tally& tally) {
  ++tally.prices;
  if (price.status != Status::ok) {
    ++(price.status == Status::unsupported ? tally.declined : tally.not_converged);
    return price.status == Status::unsupported ? "" : price.reason;
  }
  const double error = std::abs(price.value - reference.value) - reference.error;
  const bool is_missed = error > tolerance || !std::isfinite(price.value);
  tally.unjudged += reference.error <= tolerance ? 0 : 1;
  tally.missed += is_missed ? 1 : 0;
  tally.understated += error > price.error ? 1 : 0;
  return is_missed ? "missed" : (error > price.error ? "understated" : "");
}

void print_fault(const std::string& method, const std::string& fault, const freebound::Price& price,
                 const Reference& reference, const std::string& row) {
  if (fault.empty()) return;
  (void)std::fprintf(stderr, "%s: %s: %.12g +- %.2g for %.12g +- %.2g\n  %s\n", method.c_str(), fault.c_str(),
                     price.value, price.error, reference.value, reference.error, row.c_str());
}

/// The same with its Greeks.
std::string judged(const Case& one, const Row& row, const freebound::Answer& answer, Tally& tally) {
  if (answer.status == Status::invalid) throw std::logic_error(book_line(row) + " is invalid: " + answer.reason);
  if (std::string fault = judged(one.value, row.tolerance, answer, tally); !fault.empty()) return fault;
  if (!one.greeks || answer.status != Status::ok) return "";
  return greek_at_fault(*one.greeks, greeks_of(answer), row.size(), row.tolerance, tally);
}

}  // namespace

Tally audit_family(const Family& family, const Options& options) {
  std::vector<Case> cases = draw_cases(family, options);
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
    const auto take = [&, name = std::string(method)](const Case& one, const Row& row,
                                                      const freebound::Answer& answer) {
      print_fault(name + (one.greeks ? " with Greeks" : ""), judged(one, row, answer, tally), answer, one.value,
                  book_line(row));
    };
    price_cases(cases_of(trial),
                {.method = std::string(method), .max_work = options.max_work.value_or(freebound::Batch{}.max_work)},
                looseness, /*alone=*/false, take);
  }
  return tally;
}

/// Each row has a seed of its own, so that rows can be drawn and judged on any thread.
Tally audit_family(const OwnFamily& family, const Options& options) {
  std::vector<OwnRow> rows(static_cast<std::size_t>(std::ceil(options.share * family.rows)));
  std::vector<freebound::Greeks> prices(rows.size());
  std::vector<std::optional<ReferenceGreeks>> greeks(rows.size());
  freebound::detail::parallel_for(
      rows.size(), freebound::detail::thread_count(0), [&](std::size_t k, std::size_t /*worker*/) {
        Random random(seed_of(family.name, options) + k);
        OwnRow& row = rows[k] = family.draw(random);
        row.tolerance *= random.chance() || row.is_tolerance_fixed ? 1 : random.log_uniform(1, 10);
        try {
          constexpr std::size_t greeks_every = 4;
          if (row.greeks && k % greeks_every == 1) greeks[k] = row.greeks();
          prices[k] =
              row.price({row.tolerance, options.max_work.value_or(freebound::Batch{}.max_work)}, greeks[k].has_value());
        } catch (const freebound::NotConverged& failure) {
          prices[k] = {failure.best()};
        } catch (const freebound::InvalidInput& failure) {
          throw std::logic_error(row.description + " is refused: " + failure.what());
        }
      });
  Tally tally{.rows = static_cast<int>(rows.size())};
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const freebound::Greeks& got = prices[k];
    std::string fault = judged(rows[k].reference, rows[k].tolerance, got, tally);
    if (fault.empty() && greeks[k] && got.status == Status::ok)
      fault = greek_at_fault(*greeks[k], {got.delta, got.gamma, got.theta, got.vega, got.rho}, rows[k].typical_state,
                             rows[k].tolerance, tally);
    print_fault(std::string(family.name) + (greeks[k] ? " with Greeks" : ""), fault, got, rows[k].reference,
                rows[k].description);
  }
  return tally;
}

}  // namespace audit
