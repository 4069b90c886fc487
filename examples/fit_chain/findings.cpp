#include "findings.hpp"

#include <cstddef>
#include <sstream>

#include "text.hpp"

namespace book::chain {

std::string first_few(const std::set<std::string>& items) {
  constexpr std::size_t most = 8;
  std::vector<std::string> few(items.begin(), items.end());
  if (few.size() > most) {
    few.resize(most);
    few.back() = std::to_string(items.size() - most + 1) + " more";
  }
  return listed(few);
}

std::string first_few(const std::set<Day>& days) {
  std::set<std::string> texts;
  for (const Day day : days) texts.insert(day_text(day));
  return first_few(texts);
}

std::string rounded(double number, int digits) {
  std::ostringstream text;
  text.precision(digits);
  text << number;
  return text.str();
}

}  // namespace book::chain
