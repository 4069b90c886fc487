#include "contracts.hpp"

#include <functional>

namespace freebound::python {

template <>
inline constexpr std::array<std::string_view, 2> words_for<Mean>{"arithmetic", "geometric"};
template <>
inline constexpr std::array<std::string_view, 2> words_for<Knock>{"out", "in"};
template <>
inline constexpr std::array<std::string_view, 4> words_for<Index>{"basket", "geometric", "best", "worst"};

// clang-format off
template <> struct Mirror<Call> { FREEBOUND_MIRROR("Call", strike) };
template <> struct Mirror<Put> { FREEBOUND_MIRROR("Put", strike) };
template <> struct Mirror<Forward> { FREEBOUND_MIRROR("Forward", strike) };
template <> struct Mirror<DigitalCall> { FREEBOUND_MIRROR("DigitalCall", strike, cash) };
template <> struct Mirror<DigitalPut> { FREEBOUND_MIRROR("DigitalPut", strike, cash) };
template <> struct Mirror<AssetCall> { FREEBOUND_MIRROR("AssetCall", strike) };
template <> struct Mirror<AssetPut> { FREEBOUND_MIRROR("AssetPut", strike) };
template <> struct Mirror<Butterfly> { FREEBOUND_MIRROR("Butterfly", low, middle, high) };
template <> struct Mirror<European> { FREEBOUND_MIRROR("European", expiry) };
template <> struct Mirror<American> { FREEBOUND_MIRROR("American", expiry) };
template <> struct Mirror<Bermudan> { FREEBOUND_MIRROR("Bermudan", expiry, times) };
template <> struct Mirror<Perpetual> { FREEBOUND_MIRROR("Perpetual") };
template <> struct Mirror<Window> { FREEBOUND_MIRROR("Window", from, until) };
template <> struct Mirror<BarrierTerms> { FREEBOUND_MIRROR("Barrier", lower, upper, knock, rebate, fixings, fixing_times, window) };
template <> struct Mirror<Compound> { FREEBOUND_MIRROR("Compound", right, strike, expiry, inner_right, inner_strike, inner_expiry) };
template <> struct Mirror<ForwardStart> { FREEBOUND_MIRROR("ForwardStart", right, moneyness, fixing, expiry) };
template <> struct Mirror<Lookback> { FREEBOUND_MIRROR("Lookback", right, strike, expiry, fixings, extreme, fixing_times) };
template <> struct Mirror<FloatingLookback> { FREEBOUND_MIRROR("FloatingLookback", right, exercise, fixings, extreme, fixing_times) };
template <> struct Mirror<Asian> {
  FREEBOUND_MIRROR("Asian", right, strike, expiry, fixings, mean, past_weight, past_mean, next_fixing, fixing_times, exercise_from)
};
template <> struct Mirror<FloatingAsian> {
  FREEBOUND_MIRROR("FloatingAsian", right, expiry, fixings, past_weight, past_mean, next_fixing, fixing_times, exercise_from)
};
template <> struct Mirror<PathVariable> { FREEBOUND_MIRROR("PathVariable", start, labels) };
// clang-format on

template <class... State>
struct Mirror<BasicStructured<State...>> {
  FREEBOUND_MIRROR((std::array{"Structured", "TwoFactorStructured", "ThreeAssetStructured"}[sizeof...(State) - 1]),
                   expiry, payoff, events, floor, cap, flow)
};

template <class... State>
struct Mirror<BasicPathStructured<State...>> {
  FREEBOUND_MIRROR((std::array{"PathStructured", "TwoAssetPathStructured",
                               "ThreeAssetPathStructured"}[sizeof...(State) - 1]),
                   expiry, variable, payoff, events, floor, cap, flow)
};

template <std::size_t N>
struct Mirror<Rainbow<N>> {
  FREEBOUND_MIRROR("Rainbow", right, index, strike, weights)
};

namespace {

using NamedPayoffs = std::variant<Put, Call, Forward, DigitalCall, DigitalPut, AssetCall, AssetPut, Butterfly>;

bool is_named_payoff(nb::handle object) { return is_a(object, "NamedPayoff"); }

template <class P>
struct PayoffKind {
  static bool fits(nb::handle payoff, std::size_t /*assets*/) { return is_named_payoff(payoff); }
};
template <std::size_t N>
struct PayoffKind<Rainbow<N>> {
  static bool fits(nb::handle payoff, std::size_t assets) { return assets == N && is_a(payoff, "Rainbow"); }
};
template <std::size_t N>
struct PayoffKind<OwnPayoff<N>> {
  static bool fits(nb::handle payoff, std::size_t assets) {
    return assets == N && !is_named_payoff(payoff) && !is_a(payoff, "Rainbow");
  }
};

}  // namespace

template <class P>
struct Mirror<Option<P, AnyExercise>> {
  FREEBOUND_MIRROR("Option", payoff, exercise)
  static bool fits(nb::handle object, std::size_t assets) {
    return is_a(object, name) && PayoffKind<P>::fits(object.attr("payoff"), assets);
  }
};

/// In Python the terms are fields of the barrier itself.
template <class O>
struct Mirror<Barrier<O>> {
  static constexpr std::string_view name = "Barrier";
  static void for_each_field(Barrier<O>& barrier, const auto& visit) {
    visit("option", barrier.option);
    Mirror<BarrierTerms>::for_each_field(barrier.terms, visit);
  }
  static bool fits(nb::handle object, std::size_t assets) {
    return is_a(object, name) && Mirror<O>::fits(object.attr("option"), assets);
  }
};

void read(Walk& walk, AnyPayoff& payoff) {
  NamedPayoffs named;
  read(walk, named);
  std::visit([&](const auto& one) { payoff = one; }, named);
}

template <std::size_t N>
void read(Walk& walk, OwnPayoff<N>& payoff) {
  payoff.function = walk.function();
}

void read(Walk& walk, AnyExercise& exercise) {
  std::variant<American, European, Bermudan, Perpetual> style;
  read(walk, style);
  std::visit([&](const auto& one) { exercise = one; }, style);
}

nb::object written_exercise(const AnyExercise& exercise) {
  if (exercise.style == Style::bermudan) return written(Bermudan{exercise.expiry, exercise.times});
  if (exercise.style == Style::perpetual) return written(Perpetual{});
  return exercise.style == Style::american ? written(American{exercise.expiry}) : written(European{exercise.expiry});
}

/// Reads the payoff of a Structured contract, which on one state may be a built-in one.
template <std::same_as<double>... State>
void read(Walk& walk, std::function<double(State...)>& payoff) {
  if constexpr (sizeof...(State) == 1) {
    if (walk.choose(is_named_payoff) != 0) {
      AnyPayoff named;
      read(walk, named);
      if (walk.has_whole_row()) check(Checked{.has_signed_state = true}, pieces_of(named));
      payoff = named;
      return;
    }
  }
  payoff = [own = walk.function()](State... states) { return own(sizeof...(State), {states...}); };
}

/// The function of an event, in a type from which its states can be deduced.
template <class... State>
struct EventFunction {
  std::function<double(State..., const BasicContinuation<State...>&)>& value;
};

template <class... State>
void read(Walk& walk, EventFunction<State...>& event) {
  event.value = [own = walk.function()](State... states, const BasicContinuation<State...>& later) {
    const auto at = [&](const Point& point) {
      return [&]<std::size_t... K>(std::index_sequence<K...>) { return later(point[K]...); }
      (std::index_sequence_for<State...>{});
    };
    const Held held = at;
    return own(sizeof...(State), {states...}, unset, &held);
  };
}

template <class... State>
void read(Walk& walk, BasicEvent<State...>& event) {
  walk.expect("Event");
  walk.field("time", event.time);
  EventFunction<State...> function{event.value};
  walk.field("value", function);
}

namespace {

template <class T, class... Types>
constexpr std::size_t place_among(TypeList<Types...> /*types*/) {
  constexpr std::array is_it{std::same_as<T, Types>...};
  return static_cast<std::size_t>(std::find(is_it.begin(), is_it.end(), true) - is_it.begin());
}

/// All the options on four or more assets share one form.
template <class Contract>
using FormOf = std::conditional_t<(asset_count<Contract> > 3), BasketTerms<most_assets>, Canonical<Contract>>;

template <class Contract>
class ContractOf final : public ContractIn<FormOf<Contract>> {
 public:
  Contract contract;

  explicit ContractOf(Contract given = {}) : contract(std::move(given)) {
    constexpr std::size_t place = place_among<FormOf<Contract>>(CheckedForms{});
    static_assert(place < CheckedForms::size);
    this->form = place;
    this->takes_quotes = OneOf<Contract, AnyOption, Barrier<AnyOption>>;
    if constexpr (std::same_as<Contract, AnyOption>) this->option = &contract;
  }

  [[nodiscard]] FormOf<Contract> checked(Checked tag) const override {
    return FormOf<Contract>(canonical(tag, contract));
  }

  [[nodiscard]] FREEBOUND_COLD std::shared_ptr<const ContractValue> after(double elapsed, double spot) const override {
    return std::make_shared<ContractOf>(aged(contract, elapsed, spot));
  }

  [[nodiscard]] std::shared_ptr<const ContractValue> after(const Shock& shock, double spot) const override {
    return std::make_shared<ContractOf>(contract_after(contract, BlackScholes{spot}, shock));
  }

  [[nodiscard]] FREEBOUND_COLD nb::object to_python(nb::handle like) const override {
    if constexpr (requires { contract.events; })
      unsupported(
          "a contract of your own functions cannot be aged in Python; give price_scenarios a Shock(elapsed=...)");
    else
      return written(contract, like);
  }
};

template <class Contract>
std::shared_ptr<const ContractValue> read_one(Walk& walk) {
  auto value = std::make_shared<ContractOf<Contract>>();
  read_fields(walk, value->contract);
  return value;
}

template <class... Contracts>
std::shared_ptr<const ContractValue> read_among(Walk& walk) {
  static constexpr std::array readers{read_one<Contracts>...};
  constexpr std::string_view allowed =
      "a contract on as many assets as the model has, such as Option(Put(100), American(1))";
  return readers.at(choose_among<Contracts...>(walk, allowed))(walk);
}

template <std::size_t N>
using OwnOption = Option<OwnPayoff<N>, AnyExercise>;

}  // namespace

std::shared_ptr<const ContractValue> read_contract(Walk& walk) {
  return [&]<class... Built>(std::variant<Built...>* /*those of a book*/) {
    return read_among<Built..., OwnOption<1>, OwnOption<2>, OwnOption<3>, Barrier<OwnOption<1>>, Structured,
                      TwoFactorStructured, ThreeAssetStructured, PathStructured, TwoAssetPathStructured,
                      ThreeAssetPathStructured>(walk);
  }(static_cast<AnyContract*>(nullptr));
}

std::shared_ptr<const ContractValue> contract_from(const AnyContract& contract) {
  const auto held = []<class Contract>(const Contract& one) -> std::shared_ptr<const ContractValue> {
    return std::make_shared<ContractOf<Contract>>(one);
  };
  return std::visit(held, contract);
}

}  // namespace freebound::python
