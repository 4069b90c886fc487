#pragma once

// The numbers in a model's fields, one by one: each constant, each step of a curve, and each amount of a dividend.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/detail/models/model_fields.hpp"
#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/metric.hpp"

namespace freebound::FREEBOUND_DETAIL {

struct ModelNumber {
  enum class Kind { constant, step, cash, share };

  std::string_view name;
  std::size_t index;  ///< its place among the numbers of that name
  double value;
  Kind kind;
  std::size_t field, place;      ///< which of the model's fields holds it, and where in that
  Interval span{0, max_amount};  ///< the times at which it acts; for a dividend, both are the ex-date

  [[nodiscard]] bool is_dividend() const { return kind == Kind::cash || kind == Kind::share; }
};

/// Lists the numbers in the order of the fields. Where several fields share a name, the index runs on through them all.
FREEBOUND_NOINLINE inline Array<ModelNumber> numbers_of(const ModelFields& fields) {
  using Kind = ModelNumber::Kind;
  Array<ModelNumber> list;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    const ModelField& field = fields[k];
    const auto add = [&](std::string_view name, double value, Kind kind, std::size_t place, const Interval& span) {
      std::size_t before = list.size();
      while (before > 0 && list[before - 1].name != name) --before;
      const std::size_t index = before > 0 ? list[before - 1].index + 1 : 0;
      list.push_back({name, index, value, kind, k, place, span});
    };
    constexpr Interval always{0, max_amount};
    for (std::size_t j = 0; j < field.numbers.size(); ++j) add(field.name, field.numbers[j], Kind::constant, j, always);
    if (field.curve != nullptr) {
      const std::span<const Curve::Step> steps = field.curve->steps();
      if (steps.empty()) add(field.name, (*field.curve)(0), Kind::step, 0, always);
      for (std::size_t j = 0; j < steps.size(); ++j) {
        add(field.name, steps[j].value, Kind::step, j,
            {j > 0 ? steps[j - 1].until : 0, j + 1 < steps.size() ? steps[j].until : max_amount});
      }
    }
    if (field.dividends == nullptr) continue;
    const std::vector<Dividend>& all = *field.dividends;
    for (std::size_t j = 0; j < all.size(); ++j)
      add("dividend", all[j].cash, Kind::cash, j, {all[j].time, all[j].time});
    for (std::size_t j = 0; j < all.size(); ++j)
      add("dividend_share", all[j].share, Kind::share, j, {all[j].time, all[j].time});
  }
  return list;
}

/// Replaces each number of a field, other than its dividends, by change(place, number).
inline void change_numbers(const ModelField& field, FunctionRef<double(std::size_t, double)> change) {
  for (std::size_t j = 0; j < field.numbers.size(); ++j) field.numbers[j] = change(j, field.numbers[j]);
  if (field.curve == nullptr) return;
  std::vector<Curve::Step> steps(field.curve->steps().begin(), field.curve->steps().end());
  for (std::size_t j = 0; j < steps.size(); ++j) steps[j].value = change(j, steps[j].value);
  *field.curve = steps.empty() ? Curve(change(0, (*field.curve)(0))) : Curve(std::move(steps));
}

/// Adds `by` to one number of a model.
inline void shift_number(const ModelFields& fields, const ModelNumber& number, double by) {
  const ModelField& field = fields[number.field];
  if (!number.is_dividend())
    return change_numbers(field,
                          [&](std::size_t place, double value) { return value + (place == number.place ? by : 0); });
  Dividend& dividend = (*field.dividends)[number.place];
  (number.kind == ModelNumber::Kind::cash ? dividend.cash : dividend.share) += by;
}

/// Whether vega is by the field of this name: by the field itself, or for v0, by its square root.
inline bool is_vol_field(std::string_view name) {
  return name == parameter::vol || name == "sigma" || name == "alpha" || name == "vol_min" || name == "vol_max" ||
         name == "v0";
}

/// Returns the volatility that a number of such a field stands for.
inline double vol_in(std::string_view name, double value) { return name == "v0" ? std::sqrt(value) : value; }

/// Replaces each volatility that vega is by with change(volatility). Returns false if the model has no such field.
inline bool change_vols(const ModelFields& fields, FunctionRef<double(double)> change) {
  bool has_any_vol = false;
  for (const ModelField& field : fields) {
    if (!is_vol_field(field.name)) continue;
    has_any_vol = true;
    change_numbers(field, [&](std::size_t /*place*/, double value) {
      const double vol = change(vol_in(field.name, value));
      return field.name == "v0" ? vol * std::abs(vol) : vol;
    });
  }
  return has_any_vol;
}

}  // namespace freebound::FREEBOUND_DETAIL
