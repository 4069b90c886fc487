#pragma once

// From a description's fields to its contract. The payoff's name chooses the kind of contract.

#include <array>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/detail/runtime/fields.hpp"

namespace freebound::FREEBOUND_DETAIL::runtime {

inline Style read_style(Fields& fields) {
  static constexpr Choices<Style, 4> styles{{{"european", Style::european},
                                             {"american", Style::american},
                                             {"bermudan", Style::bermudan},
                                             {"perpetual", Style::perpetual}}};
  return fields.choice(Column::exercise, styles);
}

inline AnyExercise read_exercise(Fields& fields) {
  AnyExercise exercise;
  exercise.style = read_style(fields);
  if (exercise.style != Style::perpetual) exercise.expiry = fields.number(Column::expiry);
  if (exercise.style == Style::bermudan) exercise.times = fields.list(Column::exercise_times);
  return exercise;
}

inline double european_expiry(Fields& fields) {
  const AnyExercise exercise = read_exercise(fields);
  if (exercise.style != Style::european) {
    fields.refuse(Column::exercise,
                  "the payoff " + fields.source.shown(Column::payoff) + " takes only European exercise",
                  Status::unsupported);
  }
  return exercise.expiry;
}

inline std::vector<double> fixing_times(Fields& fields) {
  return fields.has(Column::fixings) ? std::vector<double>{} : fields.list(Column::fixing_times);
}

inline std::optional<Window> barrier_window(Fields& fields) {
  if (!fields.has(Column::barrier_window)) return std::nullopt;
  const std::array times = fields.fixed_list<2>(Column::barrier_window);
  return Window{times[0], times[1]};
}

inline AnyContract with_barriers(Fields& fields, const AnyPayoff& payoff) {
  static constexpr Choices<Knock, 2> knocks{{{"out", Knock::out}, {"in", Knock::in}}};
  AnyOption option{payoff, read_exercise(fields)};
  const Knock knock = fields.choice(Column::knock, knocks);
  const double rebate = fields.number(Column::rebate, 0);
  if (fields.has(Column::lower_barrier) || fields.has(Column::upper_barrier)) {
    return Barrier{std::move(option),
                   {fields.optional_number(Column::lower_barrier), fields.optional_number(Column::upper_barrier), knock,
                    rebate, fields.count(Column::fixings), fixing_times(fields), barrier_window(fields)}};
  }
  if (knock == Knock::in || rebate != 0)
    fields.refuse(rebate != 0 ? Column::rebate : Column::knock, "needs a lower_barrier or an upper_barrier");
  return option;
}

template <class Pays>
AnyContract struck(Fields& fields) {
  return with_barriers(fields, Pays{fields.number(Column::strike)});
}

inline AnyContract butterfly(Fields& fields) {
  const std::array strikes = fields.fixed_list<3>(Column::strike);
  return with_barriers(fields, Butterfly{strikes[0], strikes[1], strikes[2]});
}

template <class Average>
AnyContract with_fixings(Fields& fields, Average contract) {
  const Style style = read_style(fields);
  contract.fixings = fields.count(Column::fixings);
  contract.fixing_times = fixing_times(fields);
  const bool has_fixings = contract.fixings != 0 || !contract.fixing_times.empty();
  if (style != Style::european && style != (has_fixings ? Style::bermudan : Style::american)) {
    fields.refuse(Column::exercise, "an Asian is european, or bermudan at its fixings, or american if it has none",
                  Status::unsupported);
  }
  if (style == Style::bermudan && fields.has(Column::exercise_times))
    fields.refuse(Column::exercise_times, "must be empty, since an Asian is exercised at its fixings",
                  Status::unsupported);
  if (style != Style::european) contract.exercise_from = 0;
  contract.expiry = fields.number(Column::expiry);
  contract.past_weight = fields.number(Column::past_weight, 0);
  if (contract.past_weight != 0) contract.past_mean = fields.number(Column::past_mean);
  contract.next_fixing = fields.optional_number(Column::next_fixing);
  return contract;
}

template <Right Side, Mean Kind>
AnyContract asian(Fields& fields) {
  return with_fixings(fields, Asian{.right = Side, .strike = fields.number(Column::strike), .mean = Kind});
}

template <Right Side>
AnyContract floating_asian(Fields& fields) {
  return with_fixings(fields, FloatingAsian{.right = Side});
}

template <Right Side>
AnyContract lookback(Fields& fields) {
  return Lookback{Side,
                  fields.number(Column::strike),
                  european_expiry(fields),
                  fields.count(Column::fixings),
                  fields.optional_number(Column::extreme),
                  fixing_times(fields)};
}

template <Right Side>
AnyContract floating_lookback(Fields& fields) {
  return FloatingLookback{Side, read_exercise(fields), fields.count(Column::fixings),
                          fields.optional_number(Column::extreme), fixing_times(fields)};
}

/// The strike is a share of the spot at the one fixing.
template <Right Side>
AnyContract forward_start(Fields& fields) {
  const ForwardStart option{Side, fields.number(Column::strike), fields.fixed_list<1>(Column::fixing_times)[0],
                            european_expiry(fields)};
  if (!(option.moneyness >= 0 && option.moneyness <= max_moneyness))
    fields.refuse(Column::strike, "must be a share of the spot at the fixing, such as 0.9");
  if (option.fixing < 0 || option.fixing > option.expiry)
    fields.refuse(Column::fixing_times, "must be from 0 to the expiry");
  return option;
}

template <Right Outer, Right Inner>
AnyContract compound(Fields& fields) {
  return Compound{Outer, fields.number(Column::strike),       european_expiry(fields),
                  Inner, fields.number(Column::inner_strike), fields.number(Column::inner_expiry)};
}

template <std::size_t N>
AnyContract rainbow_on(Fields& fields, Right right, Index index) {
  AnyRainbow<N> option{{right, index, fields.number(Column::strike)}, read_exercise(fields)};
  if (index == Index::basket) option.payoff.weights = fields.fixed_list<N>(Column::weights);
  return option;
}

/// Returns read.operator()<N>(), for a number of assets that is known only at run time.
template <std::size_t N = 2, class Read>
auto for_assets(std::size_t assets, const Read& read) {
  if constexpr (N < most_assets) {
    if (assets > N) return for_assets<N + 1>(assets, read);
  }
  return read.template operator()<N>();
}

FREEBOUND_NOINLINE inline AnyContract read_rainbow(Fields& fields, Right right, Index index) {
  const std::size_t assets = fields.list(Column::spot).size();
  if (assets < 2 || assets > most_assets)
    fields.refuse(Column::spot, "this payoff needs two to ten assets",
                  assets > 1 ? Status::unsupported : Status::invalid);
  return for_assets(assets, [&]<std::size_t N>() { return rainbow_on<N>(fields, right, index); });
}

template <Right Side, Index On>
AnyContract rainbow(Fields& fields) {
  return read_rainbow(fields, Side, On);
}

inline AnyContract read_contract(Fields& fields) {
  constexpr Right call = Right::call;
  constexpr Right put = Right::put;
  static constexpr Choices<AnyContract (*)(Fields&), 34> payoffs{
      {{"call", struck<Call>},
       {"put", struck<Put>},
       {"c", struck<Call>},
       {"p", struck<Put>},
       {"forward", struck<Forward>},
       {"digital_call", struck<DigitalCall>},
       {"digital_put", struck<DigitalPut>},
       {"asset_call", struck<AssetCall>},
       {"asset_put", struck<AssetPut>},
       {"butterfly", butterfly},
       {"asian_call", asian<call, Mean::arithmetic>},
       {"asian_put", asian<put, Mean::arithmetic>},
       {"geometric_asian_call", asian<call, Mean::geometric>},
       {"geometric_asian_put", asian<put, Mean::geometric>},
       {"floating_asian_call", floating_asian<call>},
       {"floating_asian_put", floating_asian<put>},
       {"lookback_call", lookback<call>},
       {"lookback_put", lookback<put>},
       {"floating_lookback_call", floating_lookback<call>},
       {"floating_lookback_put", floating_lookback<put>},
       {"forward_start_call", forward_start<call>},
       {"forward_start_put", forward_start<put>},
       {"call_on_call", compound<call, call>},
       {"call_on_put", compound<call, put>},
       {"put_on_call", compound<put, call>},
       {"put_on_put", compound<put, put>},
       {"basket_call", rainbow<call, Index::basket>},
       {"basket_put", rainbow<put, Index::basket>},
       {"geometric_call", rainbow<call, Index::geometric>},
       {"geometric_put", rainbow<put, Index::geometric>},
       {"max_call", rainbow<call, Index::best>},
       {"max_put", rainbow<put, Index::best>},
       {"min_call", rainbow<call, Index::worst>},
       {"min_put", rainbow<put, Index::worst>}}};
  if (!fields.has(Column::payoff)) fields.refuse(Column::payoff, "must be given");
  return fields.choice(Column::payoff, payoffs)(fields);
}

}  // namespace freebound::FREEBOUND_DETAIL::runtime
