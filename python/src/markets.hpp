#pragma once

// The mirrors of what several files read: curves, dividends, surfaces, functions, and the models that list their own
// fields.

#include <concepts>
#include <freebound/detail/runtime/read_model.hpp>

#include "mirror.hpp"

namespace freebound::python {

template <>
inline constexpr std::array<std::string_view, 2> words_for<Right>{"call", "put"};
template <>
inline constexpr std::array<std::string_view, 2> words_for<Sticky>{"strike", "moneyness"};

// clang-format off
template <> struct Mirror<Dividend> { FREEBOUND_MIRROR("Dividend", time, cash, share) };
template <> struct Mirror<Underlying> { FREEBOUND_MIRROR("Underlying", spot, rate, yield, dividends) };
template <> struct Mirror<BlackScholes> { FREEBOUND_MIRROR("BlackScholes", spot, rate, yield, vol) };
template <> struct Mirror<VolSlice> { FREEBOUND_MIRROR("VolSlice", until, width, lowest, highest, vols) };
template <> struct Mirror<VolSurface> { FREEBOUND_MIRROR("VolSurface", underlying, slices) };
template <> struct Mirror<Leverage> { FREEBOUND_MIRROR("Leverage", v0, kappa, theta, xi, rho, conditional_vols, error) };
template <> struct Mirror<StochasticLocalVol> { FREEBOUND_MIRROR("StochasticLocalVol", surface, leverage) };
template <> struct Mirror<Departure> { FREEBOUND_MIRROR("Departure", vol, notice) };
// clang-format on

template <class Model>
struct WithoutCurves {
  using Type = Model;
};
template <class Model>
struct WithoutCurves<WithCurves<Model>> {
  using Type = Model;
};

/// A built-in model of one asset, with its curves, whose fields are all in its own list of them.
template <class Model>
concept Listed = !model_name<Model>.empty() && !OneOf<Model, VolSurface, StochasticLocalVol>;

template <Listed Model>
struct Mirror<Model> {
  static constexpr std::string_view name = type_name<typename WithoutCurves<Model>::Type>;

  static void for_each_field(Model& model, const auto& visit) {
    for (const ModelField& field : fields_of(Checked{}, model)) {
      if (field.curve != nullptr)
        visit(field.name, *field.curve);
      else if (field.dividends != nullptr)
        visit(field.name, *field.dividends);
      else
        visit(field.name, field.numbers.front());
    }
  }
};

void read(Walk& walk, Curve& curve);
void read(Walk& walk, Shock& shock);

/// A function of the states and the time may also be given as a number, or left out as None.
template <class... State>
void read(Walk& walk, BasicStateFunction<State...>& function) {
  enum Kind : std::size_t { none, constant, callable };
  const std::size_t kind = walk.choose([](nb::handle object) {
    return object.is_none() ? none : (PyCallable_Check(object.ptr()) != 0 ? callable : constant);
  });
  if (kind == constant) function = [number = walk.number()](State... /*states*/, double /*time*/) { return number; };
  if (kind != callable) return;
  const auto fill = [own = walk.function()](std::size_t size, const Deferred<StridedInput, State>&... lines,
                                            double time, StridedOutput results) {
    if (size == 1) return void(results[0] = own(sizeof...(State), {lines[0]...}, time));
    std::vector<double> states;
    for (const StridedInput& line : {lines...}) {
      for (std::size_t i = 0; i < size; ++i) states.push_back(line[i]);
    }
    const std::vector<double> found = own.on_mesh(size, std::move(states), time);
    for (std::size_t i = 0; i < size; ++i) results[i] = found[i];
  };
  function = {ByMesh{}, fill};
}

}  // namespace freebound::python
