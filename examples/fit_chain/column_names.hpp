#pragma once

// What a column in a file of quotes can hold, the names that vendors give it, and what its cells look like.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace book::chain {

/// What a column holds.
enum class Role : std::size_t {
  payoff,
  strike,
  expiry,
  days,
  bid,
  ask,
  price,
  call_bid,
  call_ask,
  put_bid,
  put_ask,
  date,
  time,
  spot,
  forward,
  rate,
  exercise,
  settlement,
  symbol,
  root,
  contract,
};
inline constexpr std::size_t role_count = 21;

constexpr bool is_price(Role role) { return role >= Role::bid && role <= Role::put_ask; }

/// Our name for a role, the names that vendors use for it, and a test of whether a cell could belong to it.
struct Naming {
  std::string_view ours, theirs;  ///< `theirs` lists names as vendor_name gives them, the likeliest first
  bool (*fits)(std::string_view cell);
};

const Naming& naming_of(Role role);
inline std::string_view name_of(Role role) { return naming_of(role).ours; }

/// Returns the role that has this as our name.
std::optional<Role> role_named(std::string_view name);

/// Returns the title's bare_name, without the ".1" that pandas appends to a repeated title.
std::string vendor_name(std::string_view title);

/// Returns whether any vendor uses this title.
bool is_known_title(std::string_view title);

/// Returns the cell's text without spaces at its ends, or nothing if it is a placeholder such as - or N/A.
std::string_view filled(std::string_view cell);

bool is_amount(std::string_view cell);

/// Returns whether a cell of the settlement column says AM, or nothing if it says neither that nor PM.
std::optional<bool> is_morning(std::string_view cell);

}  // namespace book::chain
