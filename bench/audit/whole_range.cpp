// The audit's families of random test cases in one dimension in which one or two inputs may take any value that the
// library accepts.

#include <algorithm>
#include <initializer_list>
#include <utility>
#include <vector>

#include "draws.hpp"
#include "family.hpp"

namespace audit {
namespace {

/// Redraws one or two fields of a typical row from anywhere in their permitted range.
Row extreme(Random& random, Row row) {
  const auto signed_rate = [&] { return (random.chance(0.3) ? -1 : 1) * random.log_uniform(1e-6, 100); };
  for (int count = random.whole(1, 2); count > 0; --count) {
    const int field = random.whole(0, 4);
    if (field == 0) row.expiry = random.log_uniform(1e-9, 1e4);
    if (field == 1) row.vol = random.log_uniform(1e-8, 100);
    if (field == 2) row.rate = signed_rate();
    if (field == 3) row.yield = signed_rate();
    if (field == 4) row.spot = 100 * random.log_uniform(1e-9, 1e3);
  }
  // A more negative rate or yield would grow values so much that rounding alone would exceed any tolerance on a strike
  // of 100.
  const double most = 5 / row.expiry;
  row.rate = std::max(row.rate.at(0), -most);
  row.yield = std::max(row.yield.at(0), -most);
  return row;
}

/// Draws a jump model in which one parameter may lie anywhere in its permitted range.
Row extreme_jumps(Random& random) {
  Row row = under_jumps(random);
  const auto one = [&](std::initializer_list<std::pair<const char*, double>> choices) {
    const auto [name, value] = random.one_of(choices);
    row.parameters[name] = value;
  };
  const double intensity = random.log_uniform(1e-4, 1e4);
  const double rate = random.log_uniform(0.01, 1e4);
  if (row.model == "merton")
    one({{"intensity", intensity}, {"jump_mean", random.uniform(-10, 3)}, {"jump_vol", random.log_uniform(1e-4, 3)}});
  if (row.model == "kou")
    one({{"intensity", intensity}, {"up_rate", 1 + rate}, {"down_rate", rate}, {"p_up", random.whole(0, 1)}});
  if (row.model == "variance_gamma")
    one({{"sigma", random.log_uniform(1e-3, 1.2)},
         {"theta", -random.log_uniform(1e-3, 20)},
         {"nu", random.log_uniform(0.01, 5)}});
  if (row.model == "cgmy") one({{"C", intensity}, {"G", rate}, {"M", 1 + rate}, {"Y", random.uniform(-2, 1.99)}});
  return row;
}

/// Draws dividends and exercise dates that may be extremely close to today, to expiry or to each other. A dividend may
/// be negligible, or exceed the spot.
Row extreme_dates(Random& random) {
  Row row = random.chance() ? extreme(random, desk(random)) : desk(random);
  const auto time = [&] {
    const double sliver = random.log_uniform(1e-20, 1);
    return row.expiry * random.one_of({sliver, 1 - sliver, 0.5 + sliver / 2, random.uniform(0, 1)});
  };
  row.exercise = random.one_of({"european", "american", "american", "bermudan"});
  if (row.exercise == "bermudan") row.exercise_times = {time(), time()};
  for (int count = random.whole(1, 3); count > 0; --count) {
    const double size = random.log_uniform(random.chance() ? 1e-12 : 1, 1000);
    row.dividends.push_back(random.chance(0.8) ? Dividend{time(), size} : Dividend{time(), 0, size / 1000});
  }
  return row;
}

Row extreme_european(Random& random) { return extreme(random, desk(random)); }
Row extreme_american(Random& random) { return extreme(random, desk_american(random)); }

}  // namespace

std::vector<Family> families_over_the_whole_range() {
  return {{"Whole range, jumps", 100, extreme_jumps, judges::inversion, {{"auto"}, {"grid", 100}}},
          {"Whole range, European", 300, extreme_european, judges::formula, by_anything(), 1e-3},
          {"Whole range, American",
           300,
           extreme_american,
           {.description = "`Auto`", .method = "auto", .share = 1e-2},
           on_americans(),
           1e-3},
          {"Whole range, dates", 600, extreme_dates, judges::grid, {{"auto"}}, 1e-3}};
}

}  // namespace audit
