#pragma once

// The numbers of a model for which `risk` reports a sensitivity, and how each is read from a Gradient.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>

#include "freebound/detail/risk/gradient.hpp"

namespace freebound::FREEBOUND_DETAIL::adjoint {

class Inputs {
  using Kind = ModelNumber::Kind;

 public:
  /// `spot` is the size of the spot, and `numbers` must outlive this object.
  Inputs(Span<const ModelNumber> numbers, double spot, bool has_several_assets) : numbers_(numbers), spot_(spot) {
    std::size_t first_cash = 0;
    while (first_cash < numbers.size() && !numbers[first_cash].is_dividend()) ++first_cash;
    const auto count = static_cast<std::size_t>(
        std::count_if(numbers.begin(), numbers.end(), [](const ModelNumber& n) { return n.kind == Kind::cash; }));
    reported_.reserve(numbers.size());
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      const ModelNumber& number = numbers[k];
      const auto is_its_share = [&](const ModelNumber& other) {
        return other.kind == Kind::share && other.field == number.field && other.place == number.place;
      };
      const bool is_idle_part =
          number.is_dividend() && number.value == 0 &&
          (number.kind == Kind::share || std::find_if(&number, numbers.end(), is_its_share)->value > 0);
      if (!is_idle_part && (has_several_assets || number.name != "spot")) reported_.push_back(k);
    }
    if (has_several_assets) return;  // No adjoint takes those.
    const Span<const ModelNumber> cash = numbers.subspan(first_cash, count);
    const Span<const ModelNumber> shares = numbers.subspan(first_cash + count, count);
    // The market keeps only the dividends that are to come and are not nothing, in order of time.
    for (std::size_t k = 0; k < count; ++k) {
      if (cash[k].span.low > 0 && cash[k].value + shares[k].value > 0) by_time_.push_back(first_cash + k);
    }
    sort_by(by_time_, [&](std::size_t k) { return numbers[k].span.low; });
    dividend_count_ = count;
  }

  [[nodiscard]] Span<const ModelNumber> numbers() const { return numbers_; }
  /// The places in numbers() of those that are reported.
  [[nodiscard]] Span<const std::size_t> reported() const { return reported_; }

  /// Returns a usual move in a number. A sensitivity's error times this is compared with the price's tolerance.
  [[nodiscard]] double usual_move(const ModelNumber& number) const {
    constexpr double usual_dividend = 0.01;  // as a share of the spot
    if (number.is_dividend()) return usual_dividend * (number.kind == Kind::cash ? spot_ : 1);
    return tuned::greek_move * std::max(std::abs(number.value), 1.0);
  }

  /// Returns the distance over which the value may be expected to curve as a number moves. Early exercise makes that
  /// short for a rate near zero.
  [[nodiscard]] double length_of(const ModelNumber& number) const {
    constexpr double least = 0.05;
    return number.is_dividend() ? 10 * usual_move(number) : std::max(std::abs(number.value), least);
  }

  /// Returns the mean of the volatilities that vega is by, or NaN if the model lists none.
  [[nodiscard]] double mean_vol() const {
    double sum = 0;
    double count = 0;
    for (const ModelNumber& number : numbers_) {
      if (!is_vol_field(number.name)) continue;
      sum += vol_in(number.name, number.value);
      ++count;
    }
    return count > 0 ? sum / count : unset;
  }

  /// Returns the sensitivity to each of the numbers that the gradient covers.
  [[nodiscard]] Array<double> read(const Gradient& gradient, const SpotMarket& market) const {
    Array<double> values = gradient.others;
    share_out(gradient, parameter::rate, values,
              [&](const Gradient::Stretch& s) { return Gradient::by_rate(s, market); });
    share_out(gradient, parameter::yield, values, [](const Gradient::Stretch& s) { return -s.growth; });
    share_out(gradient, parameter::vol, values, [](const Gradient::Stretch& s) { return s.vol; });
    for (std::size_t k = 0; k < by_time_.size(); ++k) {
      values[by_time_[k]] = gradient.dividends[k].cash;
      values[by_time_[k] + dividend_count_] = gradient.dividends[k].share;
    }
    return values;
  }

 private:
  /// Gives each step of a curve its part of each stretch, in proportion to the time that they have in common.
  template <class Part>
  void share_out(const Gradient& gradient, std::string_view name, Span<double> values, const Part& part) const {
    const auto is_named = [&](const ModelNumber& number) { return number.name == name; };
    const ModelNumber* const first = std::find_if(numbers_.begin(), numbers_.end(), is_named);
    const ModelNumber* const end = std::find_if_not(first, numbers_.end(), is_named);
    for (const Gradient::Stretch& stretch : gradient.stretches) {
      const auto [from, until] = stretch.span;
      const double sliver = same_date * until;  // Dates as close as this were merged.
      const auto is_over = [&, from = from](const ModelNumber& step) { return step.span.high <= from + sliver; };
      for (const ModelNumber* step = std::partition_point(first, end, is_over);
           step != end && step->span.low < until - sliver; ++step) {
        const double common = std::min(step->span.high, until) - std::max(step->span.low, from);
        values[static_cast<std::size_t>(step - numbers_.begin())] += part(stretch) * common / (until - from);
      }
    }
  }

  Span<const ModelNumber> numbers_;
  double spot_;
  Array<std::size_t> reported_;
  Array<std::size_t> by_time_;  // the place of each of the market's dividends' cash amounts
  std::size_t dividend_count_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::adjoint
