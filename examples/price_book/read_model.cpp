#include <array>
#include <string_view>
#include <utility>
#include <vector>

#include "request.hpp"

namespace book {
namespace {

/// The spot, rate and yield that every model of one asset starts with.
template <class Model>
Model market(Cells& cells) {
  return {.spot = cells.number(Column::spot),
          .rate = cells.number(Column::rate, 0),
          .yield = cells.number(Column::yield, 0)};
}

/// Sets a model's fields from the parameters of those names.
template <class Model>
Model with_parameters(Cells& cells, Model model,
                      std::initializer_list<std::pair<std::string_view, double Model::*>> fields) {
  std::vector<std::string_view> names;
  for (const auto& field : fields) names.push_back(field.first);
  const std::vector<double> values = cells.parameters(names, names.size());
  for (std::size_t k = 0; k < values.size(); ++k) model.*(fields.begin()[k].second) = values[k];
  if constexpr (requires { model.vol = 0.0; } && !std::same_as<Model, fb::Cev>) model.vol = cells.number(Column::vol);
  return model;
}

Model black_scholes(Cells& cells) {
  if (cells.has(Column::quote) && cells.has(Column::vol))
    cells.refuse(Column::vol, "must be empty where there is a quote");
  return fb::Equity{cells.number(Column::spot), cells.curve(Column::rate), cells.curve(Column::yield),
                    cells.has(Column::quote) ? 0.0 : cells.curve(Column::vol), cells.dividends()};
}

Model cev(Cells& cells) {
  return fb::Cev{cells.number(Column::spot), cells.curve(Column::rate),        cells.curve(Column::yield),
                 cells.curve(Column::vol),   cells.parameters({"beta"}, 1)[0], cells.dividends()};
}

template <bool HasJumps>
Model heston(Cells& cells) {
  std::vector<std::string_view> names{"v0", "kappa", "theta", "xi", "rho"};
  if (HasJumps) names.insert(names.end(), {"intensity", "jump_mean", "jump_vol"});
  names.emplace_back("lambda");
  const std::vector<double> p = cells.parameters(names, names.size() - 1);
  const auto start = market<fb::Heston>(cells);
  const fb::Heston diffusion{start.spot, start.rate, start.yield, p[0], p[1], p[2], p[3], p[4], p.back()};
  return HasJumps ? fb::Bates{diffusion, p[5], p[6], p[7]} : fb::Bates{diffusion, 0, 0, 0};
}

Model merton(Cells& cells) {
  using M = fb::Merton;
  return with_parameters(cells, market<M>(cells),
                         {{"intensity", &M::intensity}, {"jump_mean", &M::jump_mean}, {"jump_vol", &M::jump_vol}});
}

Model kou(Cells& cells) {
  using M = fb::Kou;
  return with_parameters(
      cells, market<M>(cells),
      {{"intensity", &M::intensity}, {"p_up", &M::p_up}, {"up_rate", &M::up_rate}, {"down_rate", &M::down_rate}});
}

Model variance_gamma(Cells& cells) {
  using M = fb::VarianceGamma;
  return with_parameters(cells, market<M>(cells), {{"sigma", &M::sigma}, {"theta", &M::theta}, {"nu", &M::nu}});
}

Model cgmy(Cells& cells) {
  using M = fb::Cgmy;
  return with_parameters(cells, market<M>(cells), {{"C", &M::c}, {"G", &M::g}, {"M", &M::m}, {"Y", &M::y}});
}

Model leland(Cells& cells) {
  using M = fb::Leland;
  return with_parameters(cells, market<M>(cells), {{"cost", &M::cost}, {"interval", &M::interval}});
}

Model uncertain_volatility(Cells& cells) {
  using M = fb::UncertainVol;
  return with_parameters(cells, market<M>(cells), {{"vol_min", &M::vol_min}, {"vol_max", &M::vol_max}});
}

template <std::size_t N>
Model assets(Cells& cells) {
  return fb::Assets<N>{cells.fixed_list<N>(Column::spot), cells.number(Column::rate, 0),
                       cells.has(Column::yield) ? cells.fixed_list<N>(Column::yield) : std::array<double, N>{},
                       cells.fixed_list<N>(Column::vol), cells.fixed_list<N*(N - 1) / 2>(Column::correlation)};
}

}  // namespace

Model read_model(Cells& cells, const Contract& contract) {
  static constexpr std::array<std::pair<std::string_view, Model (*)(Cells&)>, 10> models{
      {{"black_scholes", black_scholes},
       {"cev", cev},
       {"heston", heston<false>},
       {"bates", heston<true>},
       {"merton", merton},
       {"kou", kou},
       {"variance_gamma", variance_gamma},
       {"cgmy", cgmy},
       {"leland", leland},
       {"uncertain_volatility", uncertain_volatility}}};
  const auto read = cells.choice(Column::model, models);
  const bool has_two = std::holds_alternative<RainbowOption<2>>(contract);
  if (!has_two && !std::holds_alternative<RainbowOption<3>>(contract)) return read(cells);
  if (read != black_scholes)
    cells.refuse(Column::model, "the payoff " + shown(cells.text(Column::payoff)) + " goes only with black_scholes",
                 fb::Status::unsupported);
  return has_two ? assets<2>(cells) : assets<3>(cells);
}

}  // namespace book
