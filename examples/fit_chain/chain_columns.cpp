#include "chain_columns.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "errors.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

std::string_view filled(std::string_view cell) {
  cell = trim(cell);
  if (cell.starts_with('\'')) cell = trim(cell.substr(1));
  constexpr std::size_t longest_mark = 4;
  const bool is_mark =
      cell.size() <= longest_mark && (bare_name(cell).empty() || is_listed(bare_name(cell), "na nan null none nil"));
  return is_mark ? std::string_view() : cell;
}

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

/// Joins the cells that are not empty.
std::string line_of(const Titles& cells) {
  std::string line;
  for (const std::string& cell : cells) {
    if (!trim(cell).empty()) (line += line.empty() ? "" : ", ") += trim(cell);
  }
  return line;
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

void Sheet::describe_columns() {
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < role_count; ++k) {
    const auto role = static_cast<Role>(k);
    if (place(role)) parts.push_back(title(role) + " as " + std::string(name_of(role)));
  }
  notices_.push_back("read " + listed(parts));
}

/// Returns the role that a flag means by our name for it, or by the title of its column.
Role Sheet::role_in_flag(std::string_view flag, const std::string& name) const {
  if (const std::optional<Role> role = role_named(name)) return *role;
  for (std::size_t k = 0; k < role_count; ++k) {
    const std::optional<std::size_t>& column = places_.at(k);
    if (column && normal_name(header_.titles[*column]) == normal_name(name)) return static_cast<Role>(k);
  }
  throw Unusable(std::string(flag) + " is " + shown(name) + ", but no column has that name; see --help");
}

void Sheet::apply_defaults_and_scales(const Flags& flags) {
  for (const auto& [name, value] : flags.defaults) {
    const Role role = role_in_flag("--set", name);
    if (!naming_of(role).fits(value))
      throw Unusable("--set gives " + shown(value) + " for " + std::string(name_of(role)) + ", which cannot hold that");
    defaults_.at(static_cast<std::size_t>(role)) = value;
  }
  scales_.fill(1);
  for (const auto& [name, factor] : flags.scales) {
    const Role role = role_in_flag("--scale", name);
    if (!is_price(role) && role != Role::strike && role != Role::spot && role != Role::forward && role != Role::rate &&
        role != Role::expiry && role != Role::days)
      throw Unusable("--scale is " + shown(name) + ", but that column holds no numbers");
    for (std::size_t k = 0; k < role_count; ++k) {
      const auto other = static_cast<Role>(k);
      const bool is_its_side = (role == Role::bid && (other == Role::call_bid || other == Role::put_bid)) ||
                               (role == Role::ask && (other == Role::call_ask || other == Role::put_ask));
      if (other == role || is_its_side || (role == Role::price && is_price(other))) scales_.at(k) = factor;
    }
  }
}

/// Returns whether the row has no number for a strike or a price, as in a repeated header, a total or a footnote.
bool Sheet::is_small_print(const Record& record) const {
  const std::initializer_list<Role> roles{Role::strike, Role::bid,      Role::ask,
                                          Role::price,  Role::call_bid, Role::put_bid};
  return record.row->fault.empty() && !record.contract && std::none_of(roles.begin(), roles.end(), [&](Role role) {
           return is_amount(split_strike(own_cell(record, role)).strike);
         });
}

/// Throws Unusable if the row is a section's header, and has some column that is read in another place.
void Sheet::check_repeated_header(const Record& record) const {
  const auto name_at = [&](std::size_t column) { return vendor_name(record.table->cell(*record.row, column)); };
  for (const std::optional<std::size_t>& column : places_) {
    const std::string name = column ? vendor_name(header_.titles[*column]) : "";
    if (name.empty() || !is_known_title(name_at(*column)) || name_at(*column) == name) continue;
    for (std::size_t other = 0; other < record.row->cell_count; ++other) {
      if (name_at(other) == name)
        throw Unusable("line " + std::to_string(record.row->line) + ": this header has " +
                       shown(header_.titles[*column]) +
                       " in another column than the first header has; give every section the same columns");
    }
  }
}

/// Gives each row what the headings above it say, and removes the rows that hold no quotes.
void Sheet::read_sections() {
  title_cells_ = header_.above;
  const bool wants_expiry = !has(Role::expiry) && !has(Role::days) && !has(Role::contract);
  // The first section's heading is the last line above the header that has a digit in it, and any lines after that.
  const auto has_digit = [](const std::string& cell) { return std::any_of(cell.begin(), cell.end(), is_digit); };
  const auto last_line =
      std::find(std::find_if(title_cells_.rbegin(), title_cells_.rend(), has_digit), title_cells_.rend(), "\n").base();
  Heading heading;
  for (auto start = last_line; start != title_cells_.end();) {
    const auto end = std::find(start, title_cells_.end(), "\n");
    heading.read(line_of({start, end}));
    start = end == title_cells_.end() ? end : end + 1;
  }
  has_expiry_headings_ = wants_expiry && heading.days;
  bool has_read_expiry = false;
  std::vector<std::size_t> passed;
  std::vector<Record> kept;
  for (Record& record : records_) {
    // A comma in a heading's date leaves the year in a cell of its own, where it looks like a price.
    constexpr std::size_t most_cells = 3;
    Titles cells;
    for (std::size_t k = 0; k < record.row->cell_count && cells.size() <= most_cells; ++k) {
      if (const std::string_view text = trim(record.table->cell(*record.row, k)); !text.empty())
        cells.emplace_back(text);
    }
    const bool is_short = cells.size() <= most_cells;
    const bool is_dated = wants_expiry && is_short && !find_date(line_of(cells)).empty() &&
                          cells.size() < header_.titles.size() && !is_amount(cells[0]);
    if (!is_dated && !is_small_print(record)) {
      has_expiry_headings_ |= wants_expiry && has_read_expiry;
      record.heading = heading;
      kept.push_back(record);
    } else if (Heading alone; is_short && alone.read(line_of(cells))) {
      heading.read(line_of(cells));
      has_read_expiry |= alone.has_expiry();
    } else {
      check_repeated_header(record);
      passed.push_back(record.row->line);
    }
  }
  records_ = std::move(kept);
  if (has_expiry_headings_) title_cells_.erase(last_line, title_cells_.end());
  for (Record& record : records_) {
    if (!has_expiry_headings_) record.heading = {.right = record.heading.right};
  }
  if (!passed.empty())
    notices_.push_back("passed over " + std::to_string(passed.size()) +
                       " lines without a strike or a price, from line " + std::to_string(passed.front()));
}

/// Returns the columns that have one of the role's names and whose first cells mostly fit the role. The column with the
/// likeliest name comes first.
std::vector<std::size_t> Sheet::candidates(Role role) const {
  const Naming& naming = naming_of(role);
  const auto mostly_fits = [&](std::size_t column) {
    constexpr int sample = 200;
    int tried = 0;
    int fitting = 0;
    for (auto record = records_.begin(); record != records_.end() && tried < sample; ++record) {
      const std::string_view text = filled(record->table->cell(*record->row, column));
      tried += text.empty() ? 0 : 1;
      fitting += !text.empty() && naming.fits(text) ? 1 : 0;
    }
    // A column of bids or asks is accepted even if it is empty throughout.
    return tried == 0 ? is_price(role) && role != Role::price : 2 * fitting >= tried;
  };
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < header_.titles.size(); ++column) {
    const bool is_named = std::find(named_.begin(), named_.end(), column) != named_.end();
    if (!is_named && is_listed(vendor_name(header_.titles[column]), naming.theirs) && mostly_fits(column))
      found.push_back(column);
  }
  const auto rank = [&, names = " " + std::string(naming.theirs) + " "](std::size_t column) {
    return std::pair(names.find(" " + vendor_name(header_.titles[column]) + " "), column);
  };
  std::sort(found.begin(), found.end(), [&](std::size_t a, std::size_t b) { return rank(a) < rank(b); });
  return found;
}

void Sheet::place_columns(const Flags& flags) {
  for (const auto& [theirs, ours] : flags.renamed) {
    const auto found =
        std::find_if(header_.titles.begin(), header_.titles.end(),
                     [name = normal_name(theirs)](const std::string& title) { return normal_name(title) == name; });
    if (found == header_.titles.end())
      throw Unusable(header_.where() + "there is no column " + shown(theirs) + ", which --column names");
    named_.push_back(static_cast<std::size_t>(found - header_.titles.begin()));
    place(role_in_flag("--column", ours)) = named_.back();
  }
  const bool is_price_named = has(Role::price);
  for (std::size_t k = 0; k < role_count; ++k) {
    const std::vector<std::size_t> found = candidates(static_cast<Role>(k));
    if (!places_.at(k) && !found.empty()) places_.at(k) = found.front();
  }
  for (Record& record : records_) record.contract = parse_contract(own_cell(record, Role::contract));
  if (!has(Role::payoff) && !has(Role::call_bid)) place_two_sides();
  if (is_price_named) {
    for (const Role role : {Role::bid, Role::ask, Role::call_bid, Role::call_ask, Role::put_bid, Role::put_ask})
      place(role).reset();
  }
}

/// Handles a file with two bid columns and two ask columns. The calls are the pair whose prices fall as the strike
/// rises.
void Sheet::place_two_sides() {
  std::vector<std::size_t> bids = candidates(Role::bid);
  std::vector<std::size_t> asks = candidates(Role::ask);
  if (bids.size() < 2 || asks.size() < 2 ||
      vendor_name(header_.titles[bids[0]]) != vendor_name(header_.titles[bids[1]]))
    return;
  place(Role::call_ask) = asks[0];
  place(Role::put_ask) = asks[1];
  const auto rise = [&](std::size_t k, Role role) {
    const auto amount = [&](const Record& record) {
      return role == Role::strike && record.contract ? record.contract->strike
                                                     : parse_amount(cell(record, role), {}).value;
    };
    return amount(records_[k]) - amount(records_[k - 1]);
  };
  long votes = 0;
  for (std::size_t k = 1; k < records_.size(); ++k) {
    const double agreement = rise(k, Role::strike) * (rise(k, Role::put_ask) - rise(k, Role::call_ask));
    votes += agreement > 0 ? 1 : (agreement < 0 ? -1 : 0);
  }
  const std::size_t calls = votes >= 0 ? 0 : 1;
  place(Role::call_bid) = bids[calls];
  place(Role::call_ask) = asks[calls];
  place(Role::put_bid) = bids[1 - calls];
  place(Role::put_ask) = asks[1 - calls];
}

void Sheet::drop_spare_columns() {
  const auto drop = [&](std::initializer_list<Role> roles) {
    for (const Role role : roles) place(role).reset();
  };
  if (has(Role::call_bid) && has(Role::call_ask) && has(Role::put_bid) && has(Role::put_ask))
    drop({Role::payoff, Role::bid, Role::ask, Role::price});
  else
    drop({Role::call_bid, Role::call_ask, Role::put_bid, Role::put_ask});
  if (has(Role::bid) || has(Role::ask)) drop({Role::price});
  const bool are_days_named =
      has(Role::days) && std::find(named_.begin(), named_.end(), place(Role::days)) != named_.end();
  if (are_days_named) drop({Role::expiry});
  if (has(Role::expiry)) drop({Role::days});
  // On an exchange of coins, the underlying of an option is the future of its expiry.
  if (place(Role::forward) == place(Role::spot) && !has_coin_names()) drop({Role::forward});
  if (place(Role::time) == place(Role::date)) drop({Role::time});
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
