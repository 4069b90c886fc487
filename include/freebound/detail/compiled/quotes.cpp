// The part of freebound::compiled that fits quotes.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/quotes.hpp"

#include "freebound/detail/fitting/chain_fit.hpp"
#include "freebound/detail/fitting/european_values.hpp"
#include "freebound/detail/fitting/heston_fit.hpp"

namespace freebound {
inline namespace FREEBOUND_TARGET {

template Calibration<Heston> calibrate(const Underlying&, std::span<const VolQuote>, const std::optional<Heston>&);
template Calibration<Bates> calibrate(const Underlying&, std::span<const VolQuote>, const std::optional<Bates>&);
template Calibration<Heston> calibrate(const VolSurface&, const std::optional<Heston>&);
template Calibration<Bates> calibrate(const VolSurface&, const std::optional<Bates>&);

}  // namespace FREEBOUND_TARGET
}  // namespace freebound

#include "freebound/detail/platform/epilogue.inc"
