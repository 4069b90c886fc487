#pragma once

// From a description's fields to its model. A built-in model lists its own fields, so none needs code here. A field
// that has the name of a column is read from that column, and any other from the column `parameters`.

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "freebound/detail/runtime/read_contract.hpp"
#include "freebound/models/built_in.hpp"

namespace freebound::FREEBOUND_DETAIL::runtime {

/// A description gives curves and dividends to every model that can have them.
template <class Model>
using WithMarket = std::conditional_t<HasOnlyConstants<Model>, WithCurves<Model>, Model>;

inline std::optional<Column> column_of(const ModelField& field) {
  for (const Column column : {Column::spot, Column::rate, Column::yield, Column::vol, Column::dividends}) {
    if (field.name == to_string(column)) return column;
  }
  return std::nullopt;
}

/// The column of each of a model's fields. It is found once for each model, and not for each row.
using Columns = std::vector<std::optional<Column>>;

FREEBOUND_COLD inline Columns columns_of(const ModelFields& model) {
  Columns columns(model.size());
  std::transform(model.begin(), model.end(), columns.begin(), column_of);
  return columns;
}

/// The number in a parameter's field, which is NaN if the model has no default for it.
inline double number_in(const ModelField& field) {
  return field.curve != nullptr ? (*field.curve)(0) : field.numbers.front();
}

inline bool is_same_name(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&](char x, char y) { return lower(x) == lower(y); });
}

FREEBOUND_NOINLINE inline void read_parameters(Fields& fields, Span<const ModelField> parameters) {
  Array<bool> is_given(parameters.size());
  for (const auto& [name, value] : fields.parameters()) {
    std::size_t k = 0;
    while (k < parameters.size() && !is_same_name(parameters[k].name, name)) ++k;
    if (k == parameters.size())
      fields.refuse(Column::parameters,
                    joined({"the model ", fields.source.shown(Column::model), " has no parameter '", name, "'"}));
    if (std::exchange(is_given[k], true)) fields.refuse(Column::parameters, joined({"must give ", name, " only once"}));
    if (parameters[k].curve != nullptr)
      *parameters[k].curve = value;
    else
      parameters[k].numbers.front() = value;
  }
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    if (!is_given[k] && is_nan(number_in(parameters[k])))
      fields.refuse(Column::parameters, joined({"must give ", parameters[k].name}));
  }
}

/// Fills in a model's fields. `implied` is the one that a quote stands for, if there is a quote.
FREEBOUND_NOINLINE inline void read_fields(Fields& fields, const ModelFields& model, const Columns& columns,
                                           const Curve* implied) {
  ModelFields parameters;
  for (std::size_t k = 0; k < model.size(); ++k) {
    const ModelField& field = model[k];
    const std::optional<Column> column = columns[k];
    if (implied != nullptr && field.curve == implied) {
      if (const Column own = column.value_or(Column::parameters); fields.has(own))
        fields.refuse(own, "must be empty where there is a quote");
    } else if (!column) {
      parameters.push_back(field);
    } else if (field.dividends != nullptr) {
      *field.dividends = fields.dividends();
    } else if (field.curve != nullptr) {
      *field.curve = fields.curve(*column);
    } else {
      field.numbers.front() = fields.number(*column);
    }
  }
  if (!parameters.empty()) read_parameters(fields, parameters);
}

template <class Model>
AnyModel read_listed(Fields& fields) {
  WithMarket<Model> model{};
  const Curve* implied = nullptr;
  if constexpr (Invertible<AnyOption, Model>)
    implied = fields.has(Column::quote) ? &(implied_field(Checked{}, model) = 0.0) : nullptr;
  const ModelFields listed = fields_of(Checked{}, model);
  static const Columns columns = columns_of(listed);
  read_fields(fields, listed, columns, implied);
  return model;
}

/// A surface has its own market, which a row may not contradict.
inline const VolSurface& read_surface_of(Fields& fields) {
  const VolSurface* const surface = fields.source.surface();
  if (surface == nullptr)
    fields.refuse(Column::model, "that needs a surface, such as price_book --surface reads from fit_chain's file");
  const double spot = surface->underlying.spot;
  if (fields.number(Column::spot, spot) != spot)
    fields.refuse(Column::spot, "must be empty or the surface's own, " + text(spot), Status::unsupported);
  for (const Column column : {Column::rate, Column::yield, Column::dividends, Column::vol}) {
    if (fields.has(column)) fields.refuse(column, "must be empty, since the surface has its own", Status::unsupported);
  }
  return *surface;
}

template <>
inline AnyModel read_listed<VolSurface>(Fields& fields) {
  return read_surface_of(fields);
}

template <>
inline AnyModel read_listed<StochasticLocalVol>(Fields& fields) {
  const VolSurface& surface = read_surface_of(fields);
  const Leverage* const leverage = fields.source.leverage();
  if (leverage == nullptr)
    fields.refuse(Column::model, "that needs a surface with a leverage, such as fit_chain --leverage saves");
  if (fields.has(Column::parameters))
    fields.refuse(Column::parameters, "must be empty, since the leverage was calibrated with its own",
                  Status::unsupported);
  return StochasticLocalVol{surface, *leverage};
}

template <std::size_t N>
AnyModel read_assets(Fields& fields) {
  const Assets<N> model{fields.fixed_list<N>(Column::spot), 0,
                        fields.has(Column::yield) ? fields.fixed_list<N>(Column::yield) : std::array<double, N>{},
                        fields.fixed_list<N>(Column::vol), fields.fixed_list<N*(N - 1) / 2>(Column::correlation)};
  return WithCurves{model, {.rate = fields.curve(Column::rate)}};
}

FREEBOUND_COLD inline ModelKind kind_of(std::string_view name, const ModelFields& fields) {
  ModelKind kind{name};
  for (const ModelField& field : fields) {
    if (const std::optional<Column> column = column_of(field))
      kind.market.push_back(*column);
    else
      kind.parameters.push_back({field.name, 0, number_in(field)});
  }
  return kind;
}

/// What is known of a model by its name.
struct ModelReader {
  AnyModel (*read)(Fields& fields);
  ModelKind (*kind)();
  bool takes_quotes;
};

template <class Model>
ModelKind kind_of() {
  WithMarket<Model> model{};
  return kind_of(model_name<Model>,
                 OneOf<Model, VolSurface, StochasticLocalVol> ? ModelFields{} : fields_of(Checked{}, model));
}

using NamedReader = std::pair<std::string_view, ModelReader>;

/// The models that have a name, in alphabetical order.
template <class... Models>
consteval auto readers_of(TypeList<Models...> /*models*/) {
  std::array<NamedReader, (std::size_t{0} + ... + (model_name<Models>.empty() ? 0 : 1))> readers{};
  std::size_t count = 0;
  const auto add = [&]<class Model>() {
    if constexpr (!model_name<Model>.empty())
      readers[count++] = {model_name<Model>, {read_listed<Model>, kind_of<Model>, Invertible<AnyOption, Model>}};
  };
  (add.template operator()<Models>(), ...);
  std::sort(readers.begin(), readers.end(),
            [](const NamedReader& a, const NamedReader& b) { return a.first < b.first; });
  return readers;
}

inline constexpr std::array model_readers = readers_of(BuiltInModels{});

[[noreturn]] FREEBOUND_COLD inline void refuse_quote(const Fields& fields) {
  const std::string names = words_of(model_readers, [](const ModelReader& reader) { return reader.takes_quotes; });
  fields.refuse(Column::quote, "only these models take one: " + names, Status::unsupported);
}

inline AnyModel read_model(Fields& fields, const AnyContract& contract) {
  // The vol is not read where there is a quote, so a source that passed over the quote would get a vol of zero.
  if (fields.has(Column::quote) && !takes_quotes(contract)) fields.refuse_unread(Column::quote);
  const bool has_own_vol = fields.has(Column::vol) || fields.has(Column::quote);
  const ModelReader unnamed = fields.source.surface() != nullptr && !has_own_vol
                                  ? ModelReader{read_listed<VolSurface>, nullptr, false}
                                  : ModelReader{read_listed<Equity>, nullptr, true};
  const ModelReader& reader = fields.has(Column::model) ? fields.choice(Column::model, model_readers) : unnamed;
  if (fields.has(Column::quote) && !reader.takes_quotes) refuse_quote(fields);
  const std::size_t assets = assets_in(contract);
  if (assets == 1) return reader.read(fields);
  if (reader.read != read_listed<Equity>)
    fields.refuse(Column::model, "the payoff " + fields.source.shown(Column::payoff) + " goes only with black_scholes",
                  Status::unsupported);
  return for_assets(assets, [&]<std::size_t N>() { return read_assets<N>(fields); });
}

}  // namespace freebound::FREEBOUND_DETAIL::runtime
