#pragma once

#include <optional>
#include <string_view>
#include <variant>

#include "cells.hpp"
#include "freebound/contracts/asian.hpp"
#include "freebound/contracts/compound.hpp"
#include "freebound/contracts/lookback.hpp"
#include "freebound/contracts/multi_asset.hpp"
#include "freebound/models/assets.hpp"
#include "freebound/models/heston.hpp"
#include "freebound/models/local_vol.hpp"
#include "freebound/models/nonlinear.hpp"

namespace book {

template <std::size_t N>
using RainbowOption = fb::Option<fb::Rainbow<N>, fb::AnyExercise>;

using Contract = std::variant<fb::AnyOption, fb::Barrier<fb::AnyOption>, fb::Compound, fb::Asian, fb::Lookback,
                              fb::FloatingLookback, RainbowOption<2>, RainbowOption<3>>;

/// A Heston row is a Bates model without jumps.
using Model = std::variant<fb::Equity, fb::Cev, fb::Bates, fb::Merton, fb::Kou, fb::VarianceGamma, fb::Cgmy, fb::Leland,
                           fb::UncertainVol, fb::Assets<2>, fb::Assets<3>>;

/// What one row asks for.
struct Request {
  Contract contract;
  Model model;
  std::optional<double> quote, tolerance;
  std::string_view payoff_name, model_name;  ///< as written
};

Contract read_contract(Cells& cells);
Model read_model(Cells& cells, const Contract& contract);
Request read_request(Cells& cells);

}  // namespace book
