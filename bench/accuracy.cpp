// Does the tolerance hold? Draws random rows of every family, prices them by each method, and judges the answers.
//
//   accuracy [--share X] [--seed N] [--family WORDS] [--max-work X] [--book]
//
// --share scales the number of rows, and --family keeps the families whose name holds the words. Each row at fault goes
// to standard error as a line of a book. --book prints all rows with their references, and judges nothing.

#include <cstdio>
#include <stdexcept>
#include <string>

#include "audit/judging.hpp"

namespace audit {
namespace {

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
  const auto audit_group = [&](std::string_view title, const auto& families) {
    Tally group;
    for (const auto& family : families) {
      if (family.name.find(options.family) == std::string_view::npos) continue;
      const Tally tally = audit_family(family, options);
      if (!options.prints_book) tally.print(family.name, family.judge.description);
      group.add(tally);
    }
    if (!options.prints_book && group.rows > 0) group.print(title, "");
    total.add(group);
  };
  audit_group("**One dimension**", families_in_one_dimension());
  audit_group("**The whole range**", families_over_the_whole_range());
  audit_group("**More dimensions**", families_in_more_dimensions());
  if (!options.prints_book) {
    audit_group("**Own models**", families_of_own_models());
    audit_group("**Own contracts**", families_of_own_contracts());
    audit_group("**Own models of two factors**", families_of_two_factors());
  }
  audit_group("**Conventions**", families_of_conventions());
  audit_group("**Moving rates**", families_of_moving_rates());
  audit_group("**Dated paths**", families_of_dated_paths());
  audit_group("**Fronts**", families_of_fronts());
  audit_group("**Chains and shortcuts**", families_of_chains());
  if (!options.prints_book) audit_group("**Surfaces**", families_of_surfaces());
  if (!options.prints_book) audit_group("**Risk**", families_of_risk());
  audit_group("**Path variables and many assets**", families_of_remembered_paths());
  if (!options.prints_book) audit_group("**Exotics under a smile**", families_of_smile_exotics());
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
