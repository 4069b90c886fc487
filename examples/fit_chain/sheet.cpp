// Loads a Sheet and reads its cells.

#include "sheet.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "errors.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

HeaderLine chain_header(LineReader& lines, const Flags& flags) {
  const auto score = [&](const Titles& titles) {
    return static_cast<std::size_t>(std::count_if(titles.begin(), titles.end(), [&](const std::string& title) {
      return is_known_title(title) || std::any_of(flags.renamed.begin(), flags.renamed.end(), [&](const auto& pair) {
               return normal_name(pair.first) == normal_name(title);
             });
    }));
  };
  // A line above the header may pair the same names with values, so a line that holds numbers is not the header.
  const auto has_values = [](const Titles& titles) {
    return std::any_of(titles.begin(), titles.end(),
                       [](const std::string& cell) { return is_amount(trim(cell)) && trim(cell).size() > 1; });
  };
  // Nor is the header of the underlying's own bid, ask and last price, which says nothing of options.
  const auto has_only_prices = [&](const Titles& titles) {
    return flags.renamed.empty() && std::none_of(titles.begin(), titles.end(), [](const std::string& title) {
             const std::initializer_list<Role> terms{Role::payoff, Role::strike,   Role::expiry,
                                                     Role::days,   Role::contract, Role::call_bid};
             return std::any_of(terms.begin(), terms.end(),
                                [&](Role role) { return is_listed(vendor_name(title), naming_of(role).theirs); });
           });
  };
  const std::size_t enough = flags.defaults.empty() ? 3 : 2;
  HeaderLine header = find_header(
      lines,
      [&](const Titles& titles) {
        return has_values(titles) ? 0 : std::min(score(titles), has_only_prices(titles) ? enough - 1 : titles.size());
      },
      enough);
  if (header.is_found) return header;
  throw Unusable("no header in the first " + std::to_string(max_title_lines) + " lines" +
                 (header.line > 0 ? "; " + described(header) + " comes nearest" : "") +
                 "; it needs columns such as payoff, strike, expiry, bid and ask, or --column THEIRS=OURS for each");
}

}  // namespace

Sheet::Sheet(std::istream& in, const Flags& flags) {
  constexpr std::size_t max_bytes = 256 << 20;
  LineReader lines(in);
  header_ = chain_header(lines, flags);
  std::size_t bytes = 0;
  for (Table part; read_rows(lines, header_, part); parts_.push_back(part)) {
    for (const Table::Row& row : part.rows) {
      for (std::size_t column = 0; column < row.cell_count; ++column) bytes += part.cell(row, column).size() + 1;
    }
    if (bytes > max_bytes)
      throw Unusable("the file is larger than the limit of 256 MiB; keep only the day that is wanted");
  }
  for (const Table& part : parts_) {
    for (const Table::Row& row : part.rows) records_.push_back({&part, &row});
  }
  if (records_.empty()) throw Unusable(header_.where() + "no rows follow the header");
  place_columns(flags);
  apply_defaults_and_scales(flags);
  drop_spare_columns();
  describe_columns();
  if (const std::optional<std::string> notice = lines.encoding_notice()) notices_.push_back(*notice);
  read_sections();
  learn_spellings(flags);
}

std::string_view Sheet::own_cell(const Record& record, Role role) const {
  const std::optional<std::size_t>& column = place(role);
  return column ? filled(record.table->cell(*record.row, *column)) : std::string_view();
}

std::string_view Sheet::cell(const Record& record, Role role) const {
  const std::string_view own = own_cell(record, role);
  return own.empty() ? default_of(role) : own;
}

ParsedNumber Sheet::number(const Record& record, Role role) const {
  const std::string_view text = role == Role::strike ? split_strike(cell(record, role)).strike : cell(record, role);
  const DecimalMarks marks = own_cell(record, role).empty() ? DecimalMarks{.point = true} : marks_;
  ParsedNumber number = parse_amount(text, marks);
  // If the file's decimal marks are all points, a comma can only separate thousands, and vice versa.
  const char thousands = marks.point ? ',' : '.';
  if (number.fault == ParsedNumber::ambiguous && marks.point != marks.comma && text.size() > 4 &&
      text[text.size() - 4] == thousands && !text.starts_with('0')) {
    std::string digits(text);
    std::erase(digits, thousands);
    number = parse_amount(digits, marks);
  }
  // Dividing by 1000 gives the strike that 40000 stands for exactly, where multiplying by 0.001 may not.
  const double inverse = 1 / scale(role);
  number.value = inverse == std::floor(inverse) ? number.value / inverse : number.value * scale(role);
  return number;
}

std::optional<fb::Right> Sheet::right(const Record& record) const {
  const std::string_view own = own_cell(record, Role::payoff);
  if (const std::optional<fb::Right> named = right_named(own)) return named;
  if (const std::optional<fb::Right> letter = split_strike(own_cell(record, Role::strike)).right) return letter;
  if (record.contract) return record.contract->right;
  if (!own.empty()) return std::nullopt;
  return record.heading.right ? record.heading.right : right_named(default_of(Role::payoff));
}

std::string Sheet::title(Role role) const {
  const std::optional<std::size_t>& column = place(role);
  if (!column) return "--set";
  const std::string& title = header_.titles[*column];
  const bool is_repeated = std::count(header_.titles.begin(), header_.titles.end(), title) > 1;
  return shown(trim(title)) + (is_repeated ? " (column " + std::to_string(*column + 1) + ")" : "");
}

std::string Sheet::misfit(Role role) const {
  for (std::size_t column = 0; column < header_.titles.size(); ++column) {
    if (place(role) != column && !is_listed(vendor_name(header_.titles[column]), naming_of(role).theirs)) continue;
    for (const Record& record : records_) {
      const std::string_view text = filled(record.table->cell(*record.row, column));
      if (!text.empty() && !naming_of(role).fits(text))
        return shown(trim(header_.titles[column])) + " holds " + shown(text) + ", which cannot be read as that; ";
    }
  }
  return "";
}

bool Sheet::has_coin_names() const {
  const auto named =
      std::find_if(records_.begin(), records_.end(), [](const Record& r) { return r.contract.has_value(); });
  return named != records_.end() && named->contract && named->contract->is_dashed;
}

std::vector<std::size_t> Sheet::unread_columns() const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < header_.titles.size(); ++column) {
    if (std::find(places_.begin(), places_.end(), column) == places_.end()) columns.push_back(column);
  }
  return columns;
}

void Sheet::learn_spellings(const Flags& flags) {
  for (const Record& record : records_) {
    for (const Role role : {Role::strike, Role::bid, Role::ask, Role::price, Role::call_bid, Role::call_ask,
                            Role::put_bid, Role::put_ask, Role::spot})
      marks_.learn_from(own_cell(record, role));
    for (const Role role : {Role::expiry, Role::date}) date_order_.learn_from(parse_date(cell(record, role)));
    date_order_.learn_from(record.heading.expiry);
    if (!record.contract) continue;
    date_order_.learn_from(record.contract->expiry);
    // An option's name says which reading of its expiry is meant.
    const std::optional<Day> named = DateOrder{}.settle(record.contract->expiry);
    ParsedDate expiry = parse_date(cell(record, Role::expiry));
    if (expiry.day_first != named) expiry.day_first.reset();
    if (expiry.month_first != named) expiry.month_first.reset();
    date_order_.learn_from(expiry);
  }
  for (const std::string& text : header_.above) date_order_.learn_from(parse_date(find_date(text)));
  date_order_ = flags.date_order.value_or(date_order_);
}

}  // namespace book::chain
