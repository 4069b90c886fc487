// Do the methods contradict each other? Draws rows whose features are independent of one another, prices each by
// several methods, and checks those prices against each other and against the prices of related rows.
//
// It needs no slow judge, so it can run millions of rows. docs/cross-check.md describes the flags and the table.

#include <algorithm>
#include <cstdio>
#include <freebound/detail/numerics/parallel.hpp>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

#include "audit/cross/examine.hpp"
#include "audit/cross/features.hpp"

namespace audit::cross_check {
namespace {

struct Options {
  std::size_t rows = 2'000'000, wide_rows = 2000;
  std::uint64_t seed = 1;
  int threads = 0;
  /// A few rows would otherwise take most of the time, on tolerances that are out of reach.
  double max_work = 2e6, wide_max_work = 1e8;
  std::vector<std::string> with;
  std::string method;
  bool lists_shortfalls = false;
};

Options read_options(const std::vector<std::string>& words) {
  Options options;
  for (std::size_t k = 0; k < words.size(); ++k) {
    const auto is = [&](const char* flag) { return words[k] == flag && k + 1 < words.size(); };
    if (words[k] == "--shortfalls")
      options.lists_shortfalls = true;
    else if (is("--rows"))
      options.rows = std::stoull(words[++k]);
    else if (is("--wide-rows"))
      options.wide_rows = std::stoull(words[++k]);
    else if (is("--seed"))
      options.seed = std::stoull(words[++k]);
    else if (is("--threads"))
      options.threads = std::stoi(words[++k]);
    else if (is("--max-work"))
      options.max_work = options.wide_max_work = std::stod(words[++k]);
    else if (is("--with"))
      options.with.push_back(words[++k]);
    else if (is("--method"))
      options.method = words[++k];
    else
      throw std::invalid_argument(
          "usage: cross_check [--rows N] [--wide-rows N] [--seed N] [--with WORDS]... [--method NAME] "
          "[--max-work X] [--threads N] [--shortfalls]");
  }
  return options;
}

/// Each batch has a seed of its own, so that the findings do not depend on the number of threads.
Findings examine_in_batches(const Examination& all, std::size_t batch_size, const Options& options) {
  Findings total;
  std::mutex guard;
  const auto examine_batch = [&](std::size_t batch, std::size_t /*worker*/) {
    Random random((options.seed << 32U) + batch);
    Examination part = all;
    part.rows = std::min(batch_size, all.rows - batch * batch_size);
    const Findings found = examine(part, random);
    const std::lock_guard lock(guard);
    total.add(found);
    (void)std::fputs(found.faults.c_str(), stderr);
  };
  freebound::detail::parallel_for((all.rows + batch_size - 1) / batch_size,
                                  freebound::detail::thread_count(options.threads), examine_batch);
  return total;
}

void print(const std::string& name, const Counts& counts) {
  std::printf("| %s |", name.c_str());
  for (const auto field : Counts::fields) std::printf(" %zu |", counts.*field);
  std::printf("\n");
}

/// Whether the estimates cover 99.9%. A small run is allowed one that does not.
bool is_covered(const Counts& counts) { return counts.understated <= std::max<std::size_t>(counts.compared / 1000, 1); }

/// Returns whether no price or volatility is contradicted, and the estimates cover them. A Greek has no tolerance of
/// its own, so one that is off counts as understated.
bool report(const char* title, const Findings& findings) {
  if (findings.rows == 0) return true;
  std::printf(
      "| %s: %zu rows | Compared | Not converged | No estimate | Contradicted | Understated "
      "|\n|---|---|---|---|---|---|\n",
      title, findings.rows);
  Counts prices;
  for (const auto& [name, counts] : findings.prices) {
    print(name, counts);
    prices.add(counts);
  }
  print("**All prices**", prices);
  print("Implied volatility", findings.volatilities);
  print("Greeks", findings.greeks);
  std::printf("\n");
  (void)std::fflush(stdout);
  return prices.contradicted + findings.volatilities.contradicted == 0 && is_covered(prices) &&
         is_covered(findings.volatilities) && is_covered(findings.greeks);
}

bool run(const Options& options) {
  const Examination narrow{any_row_in_one_dimension, options.rows, options.max_work, 0.3, options.with, options.method,
                           options.lists_shortfalls};
  const Examination wide{
      any_row_in_more_dimensions, options.wide_rows, options.wide_max_work, 1, options.with, options.method,
      options.lists_shortfalls};
  // A batch shares one surface. In one dimension it must be large enough to fill the lanes.
  const bool holds_in_one = report("One dimension", examine_in_batches(narrow, 2000, options));
  return report("More dimensions", examine_in_batches(wide, 4, options)) && holds_in_one;
}

}  // namespace
}  // namespace audit::cross_check

int main(int count, char** arguments) {
  try {
    return audit::cross_check::run(audit::cross_check::read_options({arguments + 1, arguments + count})) ? 0 : 1;
  } catch (const std::exception& error) {
    (void)std::fprintf(stderr, "cross_check: %s\n", error.what());
    return 2;
  }
}
