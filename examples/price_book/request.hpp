#pragma once

#include <concepts>
#include <optional>
#include <string_view>
#include <variant>

#include "cells.hpp"
#include "freebound/contracts/asian.hpp"
#include "freebound/contracts/compound.hpp"
#include "freebound/contracts/lookback.hpp"
#include "freebound/contracts/multi_asset.hpp"
#include "freebound/models/assets.hpp"
#include "freebound/models/bachelier.hpp"
#include "freebound/models/escrowed.hpp"
#include "freebound/models/hull_white.hpp"
#include "freebound/models/local_vol.hpp"
#include "freebound/models/nonlinear.hpp"
#include "freebound/models/sabr.hpp"
#include "freebound/models/vol_surface.hpp"
#include "freebound/models/with_curves.hpp"

namespace book {

template <std::size_t N>
using RainbowOption = fb::Option<fb::Rainbow<N>, fb::AnyExercise>;

using Contract = std::variant<fb::AnyOption, fb::Barrier<fb::AnyOption>, fb::Compound, fb::Asian, fb::FloatingAsian,
                              fb::Lookback, fb::FloatingLookback, RainbowOption<2>, RainbowOption<3>>;

/// A Heston row is a Bates model without jumps.
using Model = std::variant<fb::Equity, fb::Black, fb::Bachelier, fb::Escrowed, fb::Cev, fb::VolSurface, fb::Sabr,
                           fb::HullWhite, fb::WithCurves<fb::Bates>, fb::WithCurves<fb::HestonHullWhite>,
                           fb::WithCurves<fb::Merton>, fb::WithCurves<fb::Kou>, fb::WithCurves<fb::VarianceGamma>,
                           fb::WithCurves<fb::Cgmy>, fb::WithCurves<fb::Leland>, fb::WithCurves<fb::UncertainVol>,
                           fb::WithCurves<fb::Assets<2>>, fb::WithCurves<fb::Assets<3>>>;

template <class Kind>
concept HasQuotes = std::same_as<Kind, fb::AnyOption> || std::same_as<Kind, fb::Barrier<fb::AnyOption>>;

/// The field of a model that a quote implies; null if it has none.
fb::Curve* implied_field(Model& model);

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
