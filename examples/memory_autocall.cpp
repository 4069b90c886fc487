// Prices an autocall that remembers two things: whether a daily close has been at 65 or less, and how many coupons it
// owes. Each quarter it pays 2, and any coupons owed, if the spot is at 80 or more, and it is redeemed if the spot is
// at 100 or more. At expiry it pays 100, or if it was knocked in, the spot if that is less.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <freebound/one_asset.hpp>

namespace fb = freebound;

namespace {

constexpr int quarters = 4, days_a_quarter = 63;

/// The path variable is a label: twice the number of coupons owed, plus 1 once knocked in.
double label_of(double owed, double knocked_in) { return 2 * owed + knocked_in; }
double owed_in(double label) { return std::floor(label / 2); }
double knocked_in(double label) { return std::fmod(label, 2); }

fb::PathStructured autocall(double coupon, double redeems_at) {
  fb::PathStructured note{
      .expiry = quarters / 4.0,
      .variable = {.start = 0, .labels = 2 * (quarters + 1)},
      .payoff = [](double s, double label) { return knocked_in(label) == 1 ? std::min(s, 100.0) : 100; }};
  const auto close = [](double s, double label, const fb::PathContinuation& held) {
    return held(s, s <= 65 ? label_of(owed_in(label), 1) : label);
  };
  const auto quarter_end = [=](double s, double label, const fb::PathContinuation& held) {
    if (s < 80) return held(s, label_of(owed_in(label) + 1, knocked_in(label)));
    return coupon * (1 + owed_in(label)) + (s >= redeems_at ? 100 : held(s, label_of(0, knocked_in(label))));
  };
  for (int day = 1; day <= quarters * days_a_quarter; ++day) {
    const double time = day / (4.0 * days_a_quarter);
    note.events.push_back({time, close});
    if (day % days_a_quarter == 0) note.events.push_back({time, quarter_end});
  }
  return note;
}

}  // namespace

int main() {
  const fb::Cev skewed{.spot = 100, .rate = 0.03, .yield = 0.02, .vol = 0.25, .beta = 0};
  const fb::Greeks full = fb::greeks(autocall(2, 100), skewed, fb::Tolerance{5e-3});
  std::printf("full %.3f +- %.0e, delta %.4f, vega %.2f\n", full.value, full.error, full.delta, full.vega);

  // With no coupons and no early redemption, the note is a bond less a knock-in put.
  const fb::Price bare = fb::price(autocall(0, HUGE_VAL), skewed, fb::Tolerance{2e-3});
  const fb::Barrier put{fb::Option{fb::Put{100}, fb::European{1}},
                        {.lower = 65, .knock = fb::Knock::in, .fixings = quarters * days_a_quarter}};
  const fb::Price sold = fb::price(put, skewed, fb::Tolerance{2e-3});
  const double parts = 100 * std::exp(-0.03) - sold.value;
  std::printf("bare %.3f +- %.0e, bond less knock-in put %.3f\n", bare.value, bare.error, parts);
  return std::abs(bare.value - parts) <= bare.error + sold.error ? 0 : 1;
}
