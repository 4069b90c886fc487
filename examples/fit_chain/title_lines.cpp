#include "title_lines.hpp"

#include <algorithm>
#include <cstddef>
#include <vector>

#include "chain_columns.hpp"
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

std::optional<double> labelled_spot(const Titles& cells, const DecimalMarks& marks) {
  const std::vector<std::string> words = title_words(cells);
  for (const std::string& label :
       split_words("spot spotprice underlyingprice underlying last lastprice price close value")) {
    for (std::size_t k = 1; k < words.size(); ++k) {
      std::string_view word = words[k];
      if (word.ends_with(',') || word.ends_with(';')) word.remove_suffix(1);
      const ParsedNumber number = parse_amount(word, marks);
      if (bare_name(words[k - 1]) == label && number.fault == ParsedNumber::none && !number.is_percent &&
          number.value > 0)
        return number.value;
    }
  }
  return std::nullopt;
}

}  // namespace

TitleFacts read_title_lines(const Titles& cells, const DecimalMarks& marks) {
  TitleFacts facts{labelled_spot(cells, marks)};
  // A date with a comma in it may have been split between cells, so each line is joined up again.
  std::string line;
  for (const std::string& cell : cells) {
    if (cell != "\n") {
      (line += cell) += ", ";
      continue;
    }
    for (std::string_view rest = line, date = find_date(rest); !date.empty(); date = find_date(rest)) {
      const auto start = static_cast<std::size_t>(date.data() - rest.data());
      constexpr std::size_t label_length = 24;
      const std::string label = bare_name(rest.substr(0, start).substr(start - std::min(start, label_length)));
      std::string& fact =
          label.find("expir") != std::string::npos || label.ends_with("exp") ? facts.expiry : facts.date;
      if (fact.empty()) fact = date;
      rest.remove_prefix(start + date.size());
    }
    line.clear();
  }
  return facts;
}

}  // namespace book::chain
