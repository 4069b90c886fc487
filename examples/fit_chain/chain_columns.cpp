#include "chain_columns.hpp"

#include <algorithm>
#include <utility>

#include "errors.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

bool is_amount(std::string_view cell) { return parse_amount(cell, {}).fault != ParsedNumber::not_a_number; }
bool is_date(std::string_view cell) { return static_cast<bool>(parse_date(cell)); }

/// Our name for a role, the names that vendors use for it, and a test of whether a cell could belong to it.
struct Naming {
  std::string_view ours, theirs;  ///< `theirs` lists names as bare_name gives them, the likeliest first
  bool (*fits)(std::string_view cell);
};

constexpr std::array<Naming, role_count> namings{{
    {"payoff",
     "payoff optiontype type right callput putcall cpflag cp pc optiontyp opttype contracttype optionright kind side",
     [](std::string_view cell) { return right_named(cell).has_value(); }},
    {"strike", "strike strikeprice strikes exerciseprice strikepr k", is_amount},
    {"expiry",
     "expiry expiration expirationdate expirydate expiredate expirydt expdate expirdate exdate exp maturity "
     "maturitydate lasttradedateorcontractmonth "
     "timetoexpiry timetomaturity years tau ttm t",
     [](std::string_view cell) { return is_date(cell) || is_amount(cell); }},
    {"days", "days dte daystoexpiry daystoexpiration daystomaturity", is_amount},
    {"bid", "bid bidprice bestbid bestbidprice bidpx bideod closebid bid1545", is_amount},
    {"ask", "ask askprice bestask bestaskprice offer offerprice bestoffer askpx askeod closeask ask1545", is_amount},
    {"price", "mid midprice mark markprice settle settlement settleprice price premium close last lastprice ltp",
     is_amount},
    {"call_bid", "callbid callsbid cbid cebid bidcall bidc callbidprice", is_amount},
    {"call_ask", "callask callsask cask ceask askcall askc callaskprice calloffer", is_amount},
    {"put_bid", "putbid putsbid pbid pebid bidput bidp putbidprice", is_amount},
    {"put_ask", "putask putsask pask peask askput askp putaskprice putoffer", is_amount},
    {"date",
     "date quotedate datadate tradedate pricedate valuationdate asofdate asof today quotedatetime quotetime timestamp",
     is_date},
    {"spot",
     "spot spotprice underlyingprice underlyinglast underlyingclose underlyingvalue activeunderlyingprice stockprice "
     "undprice underlying s s0",
     is_amount},
    {"rate", "rate riskfreerate interestrate riskfree r", is_amount},
    {"exercise", "exercise exercisestyle exercisetype style",
     [](std::string_view cell) { return style_named(cell).has_value(); }},
    {"symbol", "underlyingsymbol underlying ticker symbol actsymbol",
     [](std::string_view cell) { return !is_amount(cell) && !parse_contract(cell); }},
    {"contract", "contractsymbol contractid contractname optionsymbol contract option symbol ticker",
     [](std::string_view cell) { return parse_contract(cell).has_value(); }},
}};

const Naming& naming_of(Role role) { return namings.at(static_cast<std::size_t>(role)); }

/// Returns the title's bare_name, without the ".1" that pandas appends to a repeated title.
std::string vendor_name(std::string_view title) {
  title = trim(title);
  return bare_name(title.ends_with(".1") ? title.substr(0, title.size() - 2) : title);
}

Role role_named(const std::string& name) {
  const auto found =
      std::find_if(namings.begin(), namings.end(), [&](const Naming& n) { return n.ours == normal_name(name); });
  if (found == namings.end())
    throw Unusable("--column is " + shown(name) + ", but no column has that name; see --help");
  return static_cast<Role>(found - namings.begin());
}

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
      const std::string name = vendor_name(title);
      return std::any_of(namings.begin(), namings.end(), [&](const Naming& n) { return is_listed(name, n.theirs); }) ||
             std::any_of(flags.renamed.begin(), flags.renamed.end(),
                         [&](const auto& pair) { return normal_name(pair.first) == normal_name(title); });
    }));
  };
  // A line above the header may pair the same names with values, so a line that holds numbers is not the header.
  const auto has_values = [](const Titles& titles) {
    return std::any_of(titles.begin(), titles.end(),
                       [](const std::string& cell) { return is_amount(trim(cell)) && trim(cell).size() > 1; });
  };
  HeaderLine header = find_header(
      lines, [&](const Titles& titles) { return has_values(titles) ? 0 : score(titles); }, 3);
  if (header.is_found) return header;
  throw Unusable("no header in the first " + std::to_string(max_title_lines) + " lines" +
                 (header.line > 0 ? "; " + described(header) + " comes nearest" : "") +
                 "; it needs columns such as payoff, strike, expiry, bid and ask, or --column THEIRS=OURS for each");
}

}  // namespace

std::string_view name_of(Role role) { return naming_of(role).ours; }

std::optional<fb::Right> right_named(std::string_view word) {
  if (is_listed(bare_name(word), "call c calls ce ca")) return fb::Right::call;
  return is_listed(bare_name(word), "put p puts pe pa") ? std::optional(fb::Right::put) : std::nullopt;
}

std::optional<ContractSymbol> parse_contract(std::string_view text) {
  constexpr std::size_t date_digits = 6, strike_digits = 8, tail = date_digits + 1 + strike_digits;
  if (text.size() <= tail) return std::nullopt;
  const std::string_view root = trim(text.substr(0, text.size() - tail));
  text.remove_prefix(text.size() - tail);
  const std::optional<Day> expiry = parse_date("20" + std::string(text.substr(0, date_digits))).day_first;
  const std::optional<fb::Right> right = right_named(text.substr(date_digits, 1));
  if (!expiry || !right || !std::all_of(text.end() - strike_digits, text.end(), is_digit)) return std::nullopt;
  return ContractSymbol{*right, *expiry, parse_number(text.substr(date_digits + 1), {}).value / 1000,
                        root.substr(root.find(':') + 1)};
}

ParsedNumber parse_amount(std::string_view text, const DecimalMarks& marks) {
  for (const std::string_view sign : {"$", "\xE2\x82\xAC", "\xC2\xA3", "\xC2\xA5", "\xE2\x82\xB9"}) {
    if (text.starts_with(sign)) text = trim(text.substr(sign.size()));
  }
  return parse_number(text, marks);
}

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
  encoding_notice_ = lines.encoding_notice();
  place_columns(flags);
  drop_spare_columns();
  learn_spellings(flags);
}

std::string_view Sheet::cell(const Record& record, Role role) const {
  const std::optional<std::size_t>& column = place(role);
  return column ? filled(record.table->cell(*record.row, *column)) : std::string_view();
}

std::string Sheet::title(Role role) const {
  const std::size_t column = place(role).value_or(0);
  const bool is_repeated = std::count(header_.titles.begin(), header_.titles.end(), header_.titles[column]) > 1;
  return shown(trim(header_.titles[column])) + (is_repeated ? " (column " + std::to_string(column + 1) + ")" : "");
}

std::string Sheet::description() const {
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < role_count; ++k) {
    if (places_.at(k)) parts.push_back(title(static_cast<Role>(k)) + " as " + std::string(namings.at(k).ours));
  }
  return "read " + listed(parts);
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
    return tried == 0 ? role >= Role::bid && role <= Role::put_ask && role != Role::price : 2 * fitting >= tried;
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
    place(role_named(ours)) = named_.back();
  }
  const bool is_price_named = has(Role::price);
  for (std::size_t k = 0; k < role_count; ++k) {
    const std::vector<std::size_t> found = candidates(static_cast<Role>(k));
    if (!places_.at(k) && !found.empty()) places_.at(k) = found.front();
  }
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
    return parse_amount(cell(records_[k], role), {}).value - parse_amount(cell(records_[k - 1], role), {}).value;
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
    drop({Role::payoff, Role::bid, Role::ask, Role::price, Role::contract});
  else
    drop({Role::call_bid, Role::call_ask, Role::put_bid, Role::put_ask});
  if (has(Role::bid) || has(Role::ask)) drop({Role::price});
  const bool are_days_named =
      has(Role::days) && std::find(named_.begin(), named_.end(), place(Role::days)) != named_.end();
  if (are_days_named) drop({Role::expiry});
  if (has(Role::expiry)) drop({Role::days});
  if (has(Role::payoff) && has(Role::strike) && has(Role::symbol) && (has(Role::expiry) || has(Role::days)))
    drop({Role::contract});
}

void Sheet::learn_spellings(const Flags& flags) {
  for (const Record& record : records_) {
    for (const Role role : {Role::strike, Role::bid, Role::ask, Role::price, Role::call_bid, Role::call_ask,
                            Role::put_bid, Role::put_ask, Role::spot})
      marks_.learn_from(cell(record, role));
    for (const Role role : {Role::expiry, Role::date}) date_order_.learn_from(cell(record, role));
  }
  for (const std::string& text : header_.above) date_order_.learn_from(find_date(text));
  date_order_ = flags.date_order.value_or(date_order_);
}

}  // namespace book::chain
