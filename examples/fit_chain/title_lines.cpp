#include "title_lines.hpp"

#include <algorithm>
#include <cstddef>
#include <vector>

#include "contract_names.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

/// Splits the cells into words, and treats the colon or equals sign after a label as a space.
std::vector<std::string> title_words(const Titles& cells) {
  std::vector<std::string> words;
  for (std::string cell : cells) {
    if (cell == "\n") words.emplace_back();
    std::replace_if(
        cell.begin(), cell.end(), [](char c) { return c == ':' || c == '='; }, ' ');
    for (const std::string& word : split_words(cell)) words.push_back(word);
  }
  return words;
}

std::optional<double> spot_in(std::string_view word, const DecimalMarks& marks) {
  if (word.ends_with(',') || word.ends_with(';')) word.remove_suffix(1);
  const ParsedNumber number = parse_amount(trim(word), marks);
  const bool is_spot = number.fault == ParsedNumber::none && !number.is_percent && number.value > 0;
  return is_spot ? std::optional(number.value) : std::nullopt;
}

std::vector<Titles> lines_of(const Titles& cells) {
  std::vector<Titles> lines(1);
  for (const std::string& cell : cells) {
    if (cell == "\n")
      lines.emplace_back();
    else
      lines.back().push_back(cell);
  }
  return lines;
}

/// The spot may follow its label, or stand under it. In CBOE's older files it follows the name, as in "SPY (SPDR),450".
std::optional<double> find_title_spot(const Titles& cells, const DecimalMarks& marks) {
  const std::vector<std::string> words = title_words(cells);
  const std::vector<Titles> lines = lines_of(cells);
  std::optional<double> spot;
  for (const std::string& label :
       split_words("spot spotprice underlyingprice underlying last lastprice price close value")) {
    for (std::size_t k = 1; !spot && k < words.size(); ++k) {
      if (bare_name(words[k - 1]) == label) spot = spot_in(words[k], marks);
    }
    for (std::size_t k = 1; k < lines.size(); ++k) {
      for (std::size_t column = 0; !spot && column < std::min(lines[k - 1].size(), lines[k].size()); ++column) {
        if (bare_name(lines[k - 1][column]) == label) spot = spot_in(lines[k][column], marks);
      }
    }
  }
  for (const Titles& line : lines) {
    if (!spot && line.size() > 1 && trim(line[0]).ends_with(')')) spot = spot_in(line[1], marks);
  }
  return spot;
}

bool mentions(const std::string& label, std::string_view words) {
  const std::vector<std::string> all = split_words(words);
  return std::any_of(all.begin(), all.end(),
                     [&](const std::string& word) { return label.find(word) != std::string::npos; });
}

/// Returns how likely a date with this label is to be that of the quotes. It is 0 for the date of something else.
int rank_of_date(const std::string& label) {
  const std::string end = label.substr(label.size() - std::min<std::size_t>(label.size(), 16));
  if (mentions(end, "exdiv exdate dividenddate earning week")) return 0;
  return mentions(end, "generated created download printed export") ? 1 : 2;
}

/// Returns the first time in a text that has a colon in it, or AM or PM after it.
std::optional<TimeOfDay> find_time(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    std::string_view rest = text.substr(i);
    if (i > 0 && text[i - 1] != ' ') continue;
    if (const std::optional<TimeOfDay> time = take_time(rest)) return time;
  }
  return std::nullopt;
}

}  // namespace

TitleFacts read_title_lines(const Titles& cells, const DecimalMarks& marks) {
  TitleFacts facts{find_title_spot(cells, marks)};
  int best_rank = 0;
  for (const Titles& cells_of_line : lines_of(cells)) {
    // A date with a comma in it may have been split between cells, so the line is joined up again.
    std::string line;
    for (const std::string& cell : cells_of_line) (line += cell) += ", ";
    if (!facts.time && find_date(line).empty() && !mentions(bare_name(line), "exp")) facts.time = find_time(line);
    for (std::string_view rest = line, date = find_date(rest); !date.empty(); date = find_date(rest)) {
      const auto start = static_cast<std::size_t>(date.data() - rest.data());
      constexpr std::size_t label_length = 24;
      const std::string label = bare_name(rest.substr(0, start).substr(start - std::min(start, label_length)));
      if (mentions(label, "expir") || label.ends_with("exp")) {
        if (facts.expiry.empty()) facts.expiry = date;
      } else if (const int rank = rank_of_date(label); rank > best_rank) {
        best_rank = rank;
        facts.date = date;
        if (!parse_date(date).time && find_time(line)) facts.time = find_time(line);
      }
      rest.remove_prefix(start + date.size());
    }
  }
  return facts;
}

}  // namespace book::chain
