#include "columns.hpp"

#include <algorithm>

#include "errors.hpp"
#include "lookalikes.hpp"
#include "text.hpp"

namespace book {
namespace {

std::optional<Column> renamed_as(std::string_view title, const ReadOptions& options) {
  for (const auto& [theirs, ours] : options.renamed) {
    if (normal_name(theirs) == normal_name(title)) return ours;
  }
  return std::nullopt;
}

bool is_passed_through(std::string_view title, const ReadOptions& options) {
  return std::any_of(options.pass_through.begin(), options.pass_through.end(),
                     [&](const std::string& other) { return normal_name(other) == normal_name(title); });
}

/// Returns the column that a title is read as. A title that --column maps to a column takes precedence over a title
/// with that column's own name.
std::optional<Column> column_of(std::string_view title, const ReadOptions& options) {
  if (const std::optional<Column> column = renamed_as(title, options)) return column;
  const std::optional<Column> own = column_named(title);
  const bool is_taken =
      std::any_of(options.renamed.begin(), options.renamed.end(), [&](const auto& pair) { return pair.second == own; });
  return is_taken ? std::nullopt : own;
}

void place_columns(Header& header, const ReadOptions& options) {
  for (std::size_t place = 0; place < header.titles.size(); ++place) {
    const std::string& title = header.titles[place];
    const std::optional<Column> column = column_of(title, options);
    if (!column || (!is_of_first_format(*column) && (header.place(*column) || is_passed_through(title, options))))
      continue;
    if (header.place(*column) && header.is_found)
      throw Unusable(header.where() + "the column " + shown(to_string(*column)) + " appears twice");
    header.places.at(static_cast<std::size_t>(*column)) = place;
  }
}

/// Returns a sentence for each fault in the header.
std::vector<std::string> faults_of(const Header& header, const ReadOptions& options) {
  std::vector<std::string> faults;
  for (const auto& [theirs, ours] : options.renamed) {
    if (!header.place(ours)) faults.push_back("there is no column " + shown(theirs) + ", which --column names");
  }
  const auto lacks = [&](Column column) {
    return !header.place(column) && options.defaults.at(static_cast<std::size_t>(column)).empty();
  };
  std::vector<Column> needed{Column::payoff};
  if (!options.surface) needed.push_back(Column::spot);
  if (!header.is_found) needed.insert(needed.end(), {Column::strike, Column::expiry});
  if (!header.is_found && !options.surface) needed.push_back(Column::vol);
  std::erase_if(needed, [&](Column column) { return !lacks(column); });

  std::vector<Lookalike> lookalikes = misspelt_columns(header, options);
  if (faults.empty() && needed.empty() && lookalikes.empty()) return faults;
  for (const Lookalike& suspect : suspect_columns(header, options)) {
    const auto is_same = [&](const Lookalike& other) { return other.column == suspect.column; };
    if (lacks(suspect.column) && std::none_of(lookalikes.begin(), lookalikes.end(), is_same))
      lookalikes.push_back(suspect);
  }
  std::vector<std::string> likenesses;
  std::string flags;
  for (const Lookalike& lookalike : lookalikes) {
    likenesses.push_back(shown(lookalike.title) + " looks like " + shown(to_string(lookalike.column)));
    flags += " " + lookalike.flag();
    std::erase(needed, lookalike.column);
  }
  if (!lookalikes.empty()) {
    faults.push_back("the column " + listed(likenesses) + "; add" + flags +
                     ", or for one that is something else, --pass-through " + shown(lookalikes.front().title));
  }
  std::vector<std::string> names;
  names.reserve(needed.size());
  for (const Column column : needed) names.push_back(shown(to_string(column)));
  if (!names.empty())
    faults.push_back("the header has no column " + listed(names) +
                     "; name yours with --column THEIRS=OURS, or give one value with --set NAME=VALUE");
  return faults;
}

}  // namespace

std::optional<Column> column_named(std::string_view title) {
  const auto found = std::find(column_names.begin(), column_names.end(), normal_name(title));
  return found == column_names.end() ? std::nullopt : std::optional(static_cast<Column>(found - column_names.begin()));
}

bool ReadOptions::mentions(std::string_view title) const {
  const auto is_its = [&](const auto& pair) {
    return !title.empty() && normal_name(pair.second.title) == normal_name(title);
  };
  return renamed_as(title, *this) || is_passed_through(title, *this) ||
         std::any_of(further.begin(), further.end(), is_its);
}

Header read_header(LineReader& lines, const ReadOptions& options) {
  // A line is the header if it has three known columns, or fewer if flags supply the rest. Titles that only resemble
  // known ones break ties.
  constexpr std::size_t known_points = 1000;
  const auto given = static_cast<std::size_t>(std::count_if(options.defaults.begin(), options.defaults.end(),
                                                            [](const std::string& text) { return !text.empty(); }));
  const std::size_t fewest_known = 3 - std::min<std::size_t>(given + (options.surface ? 1 : 0), 2);
  const auto score = [&](const Titles& titles) {
    std::size_t known = 0;
    for (const std::string& title : titles) {
      const std::optional<Column> column = column_of(title, options);
      if (column ? is_of_first_format(*column) || renamed_as(title, options)
                 : options.further.contains(normal_name(title)))
        ++known;
    }
    constexpr std::size_t most_titles = 100;
    if (known >= fewest_known || titles.size() > most_titles) return known * known_points;
    const Header header{{.titles = titles}};
    return known * known_points + misspelt_columns(header, options).size() + suspect_columns(header, options).size();
  };
  Header header{find_header(lines, score, fewest_known * known_points)};
  const std::string no_header = "no header in the first " + std::to_string(max_title_lines) + " lines";
  if (header.line == 0) throw Unusable(no_header + "; it needs columns such as payoff, spot, strike, expiry and vol");
  place_columns(header, options);
  std::string message;
  for (const std::string& fault : faults_of(header, options)) message += (message.empty() ? "" : ". Also, ") + fault;
  if (header.is_found && message.empty()) return header;
  if (header.is_found) throw Unusable(header.where() + message);
  const bool has_quotes = std::any_of(header.titles.begin(), header.titles.end(),
                                      [](const std::string& title) { return bare_name(title).ends_with("bid"); });
  throw Unusable(no_header + "; " + described(header) + " comes nearest, but " + message +
                 (has_quotes ? ". For a file of bids and asks, see fit_chain" : ""));
}

}  // namespace book
