// A part of freebound::compiled: forwards, surfaces and calibrated models from quotes.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/fitting/chain_fit.hpp"
#include "freebound/detail/fitting/european_values.hpp"
#include "freebound/detail/fitting/heston_fit.hpp"
#include "freebound/detail/fitting/leverage_fit.hpp"
#include "freebound/detail/fitting/surface_shock.hpp"
#include "freebound/quotes.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {

template Calibration<Heston> calibrate(const Underlying&, std::span<const VolQuote>, const std::optional<Heston>&,
                                       const std::vector<ParameterRule>&);
template Calibration<Bates> calibrate(const Underlying&, std::span<const VolQuote>, const std::optional<Bates>&,
                                      const std::vector<ParameterRule>&);
template Calibration<Heston> calibrate(const VolSurface&, const std::optional<Heston>&,
                                       const std::vector<ParameterRule>&);
template Calibration<Bates> calibrate(const VolSurface&, const std::optional<Bates>&,
                                      const std::vector<ParameterRule>&);

}  // namespace FREEBOUND_TARGET

}  // namespace freebound
