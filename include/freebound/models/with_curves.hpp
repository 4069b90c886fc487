#pragma once

// Adds term structures and discrete dividends to a model whose own fields are constants, such as Heston or Merton.

#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/models/assets.hpp"
#include "freebound/models/equity.hpp"

namespace freebound {

/// The curves and dividends that WithCurves gives to a model. Each curve replaces the model's constant of the same
/// name. Where a curve is left out, the model keeps its constant.
struct Curves {
  std::optional<Curve> rate{};  ///< The instantaneous interest rate, annual and continuously compounded.
  /// The instantaneous dividend yield, in the same units. Assets takes `yields` instead.
  std::optional<Curve> yield{};
  /// The instantaneous annual volatility. Only a model of one asset that has a field `vol` takes this curve.
  std::optional<Curve> vol{};
  std::vector<Dividend> dividends{};  ///< The discrete dividends, in any order; none by default. Assets takes none.
  std::vector<Curve> yields{};        ///< For Assets only: one curve of the dividend yield for each asset.
};

/// Gives curves and dividends to a model that has only constants: `WithCurves{heston, {.rate = curve}}`. The model's
/// equation and the meaning of its Greeks are otherwise unchanged, and a Greek shifts a whole curve in parallel.
///
/// @tparam Model BlackScholes, Merton, Kou, VarianceGamma, Cgmy, Heston, Bates, HestonHullWhite, Leland, UncertainVol
/// or Assets.
template <class Model>
struct WithCurves {
  Model model;      ///< The model, with its constant parameters.
  Curves curves{};  ///< The curves that replace its constants, and its dividends.
};
/// Deduces the template argument, so that you can write `WithCurves{heston, {.rate = curve}}`.
template <class Model>
WithCurves(Model, Curves) -> WithCurves<Model>;

inline namespace FREEBOUND_TARGET {
namespace detail {

/// Puts the curves and dividends into a checked model of one asset, and checks the result.
template <class Law>
SpotModel<Law> with_curves(SpotModel<Law> model, const Curves& curves) {
  if (!curves.yields.empty()) throw InvalidInput("yields is given, but a model of one asset takes yield");
  if (curves.rate) model.rate = *curves.rate;
  if (curves.yield) model.yield = *curves.yield;
  if (curves.vol) model.vol = *curves.vol;
  model.dividends = curves.dividends;
  return spot_model(std::move(static_cast<Equity&>(model)), std::move(model.law));
}

/// Puts the curves into a checked model of several assets, and checks them.
template <std::size_t N>
BasketModel<N> with_curves(BasketModel<N> model, const Curves& curves) {
  if (!curves.dividends.empty()) unsupported("dividends is given, but several assets take only yields");
  if (curves.yield) throw InvalidInput("yield is given, but several assets take yields, one for each");
  if (!curves.yields.empty() && curves.yields.size() != model.count)
    refuse("the length of yields", static_cast<double>(curves.yields.size()),
           joined({text(static_cast<double>(model.count)), ", or 0"}));
  if (curves.rate) model.rate = *curves.rate;
  if (!curves.yields.empty()) model.yield = curves.yields;
  check("rate", model.rate, -max_rate, max_rate);
  for (const Curve& yield : model.yield) check("yields", yield, -max_rate, max_rate);
  return model;
}

/// A model that WithCurves can wrap: one whose rate is a plain number, or which is built on Heston. A model that has
/// curves of its own needs no wrapper.
template <class Model>
concept HasOnlyConstants = HasCanonicalForm<Model> &&(
    requires(Model model) {
      { model.rate } -> std::same_as<double&>;
    } ||
    requires(Model model) { model.heston; });

template <HasOnlyConstants Model>
Canonical<Model> canonical(Checked tag, const WithCurves<Model>& given) {
  Model model = given.model;
  if constexpr (requires { model.vol = 0.0; }) {
    if (given.curves.vol) model.vol = 0;
  } else if (given.curves.vol) {
    unsupported("vol is a curve, which goes only with a model of one asset that has a vol");
  }
  return with_curves(canonical(tag, model), given.curves);
}

template <class Model>
inline constexpr std::string_view model_name<WithCurves<Model>> = model_name<Model>;

/// Lists the model's fields, with a curve in place of each constant that a curve may replace. A curve that was left out
/// is first filled in from the constant.
template <HasOnlyConstants Model>
ModelFields fields_of(Checked tag, WithCurves<Model>& m) {
  constexpr bool has_one_asset = !Has<Canonical<Model>, feature::several_assets>;
  Curves& curves = m.curves;
  const auto list_as = [](ModelField& field, std::optional<Curve>& curve) {
    field = {field.name, curve ? *curve : curve.emplace(field.numbers.front())};
  };
  ModelFields fields = fields_of(tag, m.model);
  for (ModelField& field : fields) {
    if (field.name == parameter::rate) list_as(field, curves.rate);
    if (field.name == parameter::yield && has_one_asset) list_as(field, curves.yield);
    if (field.name == parameter::vol && has_one_asset) list_as(field, curves.vol);
  }
  if (has_one_asset) fields.push_back(ModelField(curves.dividends));
  if (!curves.yields.empty()) fields.erase_if([](const ModelField& field) { return field.name == parameter::yield; });
  for (Curve& yield : curves.yields) fields.push_back({"yields", yield});
  return fields;
}

}  // namespace detail
}  // namespace FREEBOUND_TARGET

}  // namespace freebound
