// Decides which of a Sheet's columns holds what, from their titles, their cells and the flags.

#include <algorithm>
#include <utility>

#include "errors.hpp"
#include "sheet.hpp"
#include "text.hpp"

namespace book::chain {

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
  if (is_one_column(Role::forward, Role::spot) && !has_coin_names()) drop({Role::forward});
  if (is_one_column(Role::time, Role::date)) drop({Role::time});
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

}  // namespace book::chain
