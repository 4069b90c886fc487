#include "column_names.hpp"

#include <algorithm>
#include <array>

#include "contract_names.hpp"
#include "text.hpp"

namespace book::chain {
namespace {

bool is_stamp(std::string_view cell) { return static_cast<bool>(parse_date_or_serial(cell)); }
bool is_name(std::string_view cell) { return !is_amount(cell) && !parse_contract(cell); }

constexpr std::array<Naming, role_count> namings{{
    {"payoff",
     "payoff optiontype type right callput putcall cpflag cp pc optiontyp opttype contracttype optionright kind side",
     [](std::string_view cell) { return right_named(cell).has_value(); }},
    {"strike", "strike strikeprice strikes exerciseprice strikepr k",
     [](std::string_view cell) { return is_amount(split_strike(cell).strike); }},
    {"expiry",
     "expiry expiration expirationdate expirydate expiredate expirydt expdate expirdate exdate exp maturity "
     "maturitydate lasttradedateorcontractmonth expirationtimestamp expirytimestamp expirationtime expirytime "
     "timetoexpiry timetomaturity years tau ttm t",
     [](std::string_view cell) { return is_stamp(cell) || is_amount(cell); }},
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
     "date quotedate datadate tradedate pricedate valuationdate effectivedate snapshotdate asofdate asof today "
     "quotedatetime quotetime quotereadtime snapshottime datetime timestamp",
     is_stamp},
    {"time", "quotetime quotedatetime quotereadtime snapshottime datetime timestamp time",
     [](std::string_view cell) { return parse_time(cell) || parse_date_or_serial(cell).time; }},
    {"spot",
     "spot spotprice indexprice underlyingprice underlyinglast underlyingclose underlyingvalue activeunderlyingprice "
     "stockprice undprice underlying s s0",
     is_amount},
    {"forward", "forward forwardprice fwd underlyingprice", is_amount},
    {"rate", "rate riskfreerate interestrate riskfree r", is_amount},
    {"exercise", "exercise exercisestyle exercisetype style",
     [](std::string_view cell) { return style_named(cell).has_value(); }},
    {"settlement", "settlementtype settlementtime settlement amsettlement",
     [](std::string_view cell) { return is_morning(cell).has_value(); }},
    {"symbol", "underlyingsymbol underlying underlyingticker underlyingasset underlier asset ticker symbol actsymbol",
     is_name},
    {"root", "root optionroot rootsymbol tradingclass", is_name},
    {"contract",
     "contractsymbol contractid contractname optionsymbol optionroot contract option symbol ticker instrumentname "
     "instrument instid calls call description name",
     [](std::string_view cell) { return parse_contract(cell).has_value(); }},
}};

}  // namespace

const Naming& naming_of(Role role) { return namings.at(static_cast<std::size_t>(role)); }

std::optional<Role> role_named(std::string_view name) {
  const auto found =
      std::find_if(namings.begin(), namings.end(), [&](const Naming& n) { return n.ours == normal_name(name); });
  return found == namings.end() ? std::nullopt : std::optional(static_cast<Role>(found - namings.begin()));
}

std::string vendor_name(std::string_view title) {
  title = trim(title);
  return bare_name(title.ends_with(".1") ? title.substr(0, title.size() - 2) : title);
}

bool is_known_title(std::string_view title) {
  const std::string name = vendor_name(title);
  return std::any_of(namings.begin(), namings.end(), [&](const Naming& n) { return is_listed(name, n.theirs); });
}

std::string_view filled(std::string_view cell) {
  cell = trim(cell);
  if (cell.starts_with('\'')) cell = trim(cell.substr(1));
  constexpr std::size_t longest_mark = 4;
  const bool is_mark =
      cell.size() <= longest_mark && (bare_name(cell).empty() || is_listed(bare_name(cell), "na nan null none nil"));
  return is_mark ? std::string_view() : cell;
}

bool is_amount(std::string_view cell) { return parse_amount(cell, {}).fault != ParsedNumber::not_a_number; }

std::optional<bool> is_morning(std::string_view cell) {
  // OptionMetrics' column am_settlement holds 1 or 0.
  if (cell == "1" || is_listed(bare_name(cell), "am a morning open")) return true;
  return cell == "0" || is_listed(bare_name(cell), "pm p evening close") ? std::optional(false) : std::nullopt;
}

}  // namespace book::chain
