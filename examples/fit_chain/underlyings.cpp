#include "underlyings.hpp"

#include <algorithm>
#include <cstddef>
#include <map>

#include "errors.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

constexpr std::string_view morning_indices = "spx ndx rut djx";

/// Each name in the form that bare_name gives, and as the file writes it.
using Names = std::map<std::string, std::string_view>;

std::string_view written_symbol(const Sheet& sheet, const Record& record) { return sheet.cell(record, Role::symbol); }

Names names_in(const Sheet& sheet, const std::vector<Record>& records,
               std::string_view (*name_of_row)(const Sheet&, const Record&)) {
  Names names;
  for (const Record& record : records) {
    if (const std::string_view name = name_of_row(sheet, record); !name.empty()) names.emplace(bare_name(name), name);
  }
  return names;
}

std::string listing(const Names& names) {
  std::set<std::string> written;
  for (const auto& [bare, name] : names) written.insert(shown(name));
  return first_few(written);
}

/// If this could be the root of an index's evening series, and the file has the main root too, returns that.
std::optional<std::string> main_root(const std::string& root, const Names& roots) {
  for (const std::string_view suffix : {"w", "p", "pm", "q"}) {
    if (!root.ends_with(suffix)) continue;
    const std::string stem = root.substr(0, root.size() - suffix.size());
    // A shorter stem is likelier to be another company's ticker, as CO is not COP.
    constexpr std::size_t shortest_stem = 3;
    if (stem.size() >= shortest_stem && roots.contains(stem)) return stem;
  }
  return std::nullopt;
}

/// Returns the names that are not another one's evening series. Only an index has such a series, and its options are
/// European; among shares, SNA and SNAP are two companies.
Names main_names(const Names& names, fb::Style style) {
  Names mains = names;
  if (style == fb::Style::american) return mains;
  std::erase_if(mains, [&](const auto& entry) { return main_root(entry.first, names).has_value(); });
  return mains;
}

MorningRoots morning_roots(const Names& roots, fb::Style style, bool are_series_named) {
  MorningRoots mornings;
  for (const auto& [root, written] : roots) {
    const std::optional<std::string> main = main_root(root, roots);
    if (main && (style == fb::Style::european || is_listed(*main, morning_indices))) mornings.always.insert(*main);
    if (is_listed(root, "vix vixw")) mornings.always.insert(root);
    if (are_series_named && is_listed(root, morning_indices)) mornings.monthly.insert(root);
  }
  return mornings;
}

/// --symbol names an underlying, or failing that a root.
void apply_symbol_flag(const Sheet& sheet, const std::string& wanted, std::vector<Record>& records) {
  Names names = names_in(sheet, records, written_symbol);
  const auto name_of_row = names.contains(bare_name(wanted)) ? written_symbol : written_root;
  names.merge(names_in(sheet, records, written_root));
  std::erase_if(records, [&](const Record& r) { return bare_name(name_of_row(sheet, r)) != bare_name(wanted); });
  if (records.empty())
    throw Unusable("--symbol is " + shown(wanted) + ", but the file has " +
                   (names.empty() ? "no symbols" : listing(names)));
}

/// Returns the expiries of a root's rows, as the file writes them.
std::set<std::string> expiries_of(const Sheet& sheet, const std::vector<Record>& records, const std::string& root) {
  std::set<std::string> expiries;
  for (const Record& record : records) {
    if (bare_name(written_root(sheet, record)) != root) continue;
    expiries.insert(record.contract
                        ? day_text(record.contract->expiry.day_first.value_or(0))
                        : std::string(sheet.cell(record, Role::expiry)).append(sheet.cell(record, Role::days)));
  }
  return expiries;
}

/// An adjusted series has the root of a plain one with a digit added, as AMD1 or 2AMD. The weekly options on a future
/// look the same, as LO1 beside LO, but their roots are short and their expiries are their own.
bool is_adjusted_root(const Sheet& sheet, const std::vector<Record>& records, const Names& roots,
                      const std::string& root) {
  constexpr std::size_t longest_future = 2;
  if (root.empty() || !(is_digit(root.back()) || is_digit(root.front()))) return false;
  const std::string stem = is_digit(root.back()) ? root.substr(0, root.size() - 1) : root.substr(1);
  if (!roots.contains(stem)) return false;
  if (stem.size() > longest_future) return true;
  const std::set<std::string> plain = expiries_of(sheet, records, stem);
  const std::set<std::string> own = expiries_of(sheet, records, root);
  return std::any_of(own.begin(), own.end(), [&](const std::string& expiry) { return plain.contains(expiry); });
}

void drop_adjusted(const Sheet& sheet, std::vector<Record>& records, Findings& findings) {
  const Names roots = names_in(sheet, records, written_root);
  Names adjusted = roots;
  std::erase_if(adjusted, [&](const auto& entry) { return !is_adjusted_root(sheet, records, roots, entry.first); });
  const auto is_adjusted = [&](const Record& record) {
    return adjusted.contains(bare_name(written_root(sheet, record)));
  };
  if (adjusted.empty()) return;
  const std::size_t line = std::find_if(records.begin(), records.end(), is_adjusted)->row->line;
  const std::size_t count = std::erase_if(records, is_adjusted);
  findings.notices.push_back("set aside " + std::to_string(count) + " rows of " + listing(adjusted) + ", from line " +
                             std::to_string(line) +
                             ": such a root is an adjusted series, on another deliverable; --symbol fits it alone");
}

}  // namespace

std::string_view written_root(const Sheet& sheet, const Record& record) {
  if (const std::string_view root = sheet.cell(record, Role::root); !root.empty()) return root;
  return record.contract ? record.contract->root : sheet.cell(record, Role::symbol);
}

MorningRoots pick_underlying(const Sheet& sheet, const Flags& flags, fb::Style style, std::vector<Record>& records,
                             Findings& findings) {
  const bool are_series_named = sheet.has(Role::root) || sheet.has(Role::contract);
  // A column with nearly a name for each row names the options, and not their underlyings.
  const auto are_few = [&](const Names& names) { return 2 * names.size() <= records.size(); };
  const Names all_roots = names_in(sheet, records, written_root);
  const bool has_roots = are_few(all_roots);
  if (!flags.symbol.empty()) apply_symbol_flag(sheet, flags.symbol, records);
  if (!has_roots) return {};
  drop_adjusted(sheet, records, findings);
  const Names symbols = main_names(names_in(sheet, records, written_symbol), style);
  const Names roots = main_names(names_in(sheet, records, written_root), style);
  if (symbols.size() > 1 && are_few(symbols))
    findings.missing.push_back("a choice among the underlyings " + listing(symbols) + " (--symbol)");
  else if (roots.size() > 1)
    findings.notices.push_back("the contracts of " + listing(roots) +
                               " are fitted as one underlying; if they are not, add --symbol");
  return morning_roots(all_roots, style, are_series_named);
}

}  // namespace book::chain
