// One part of freebound::compiled: all that a book of built-in contracts and models needs.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/engine/all_plans.hpp"
#include "freebound/detail/engine/engine.hpp"
#include "freebound/freebound.hpp"

namespace freebound::FREEBOUND_DETAIL {

FREEBOUND_COMMON_KERNELS(template);

template struct Engine<OptionTerms, SpotModel<Lognormal>, Fastest<>>;
template struct Engine<OptionTerms, SpotModel<Lognormal>, Formula>;
template struct Engine<OptionTerms, SpotModel<Lognormal>, Integral>;
template struct Engine<OptionTerms, SpotModel<Lognormal>, FrontFixing>;
template struct Engine<OptionTerms, SpotModel<Lognormal>, FrontTracking>;
template struct Engine<OptionTerms, SpotModel<Lognormal>, AnyBinomial>;
template struct Engine<OptionTerms, SpotModel<Lognormal>, Trinomial>;
template struct Engine<OptionTerms, SpotModel<Lognormal>, AnyGrid>;

template struct Inverter<SpotModel<Lognormal>, Fastest<>>;
template struct Inverter<SpotModel<Lognormal>, Formula>;
template struct Inverter<SpotModel<Lognormal>, Integral>;
template struct Inverter<SpotModel<Lognormal>, FrontFixing>;
template struct Inverter<SpotModel<Lognormal>, FrontTracking>;
template struct Inverter<SpotModel<Lognormal>, AnyBinomial>;
template struct Inverter<SpotModel<Lognormal>, Trinomial>;
template struct Inverter<SpotModel<Lognormal>, AnyGrid>;

template struct Engine<OptionTerms, SpotModel<LocalLaw>, AnyGrid>;
template struct Engine<OptionTerms, SpotModel<VarianceBySign>, AnyGrid>;
template struct Engine<OptionTerms, SpotModel<NormalJumps>, Fastest<>>;
template struct Engine<OptionTerms, SpotModel<NormalJumps>, Formula>;
template struct Engine<OptionTerms, SpotModel<NormalJumps>, AnyGrid>;
template struct Engine<OptionTerms, SpotModel<TemperedLaw>, Fastest<>>;
template struct Engine<OptionTerms, SpotModel<TemperedLaw>, Formula>;
template struct Engine<OptionTerms, SpotModel<TemperedLaw>, AnyGrid>;
template struct Engine<OptionTerms, SpotModel<StochasticVariance>, Fastest<>>;
template struct Engine<OptionTerms, SpotModel<StochasticVariance>, Formula>;
template struct Engine<OptionTerms, SpotModel<StochasticVariance>, AnySplitting>;
template struct Engine<OptionTerms, SpotModel<StochasticVariance>, AnyUnsplit>;

template struct Engine<OptionTerms, SpotModel<Escrow>, Fastest<>>;
template struct Engine<OptionTerms, SpotModel<Escrow>, Formula>;
template struct Engine<OptionTerms, SpotModel<Escrow>, AnyGrid>;
template struct Inverter<SpotModel<Escrow>, Fastest<>>;
template struct Inverter<SpotModel<Escrow>, Formula>;
template struct Inverter<SpotModel<Escrow>, AnyGrid>;
template struct Engine<OptionTerms, NormalModel, Fastest<>>;
template struct Engine<OptionTerms, NormalModel, Formula>;
template struct Engine<OptionTerms, NormalModel, AnyGrid>;
template struct Inverter<NormalModel, Fastest<>>;
template struct Inverter<NormalModel, Formula>;
template struct Inverter<NormalModel, AnyGrid>;

template struct Engine<OptionTerms, SpotModel<SabrLaw>, AnySplitting>;
template struct Engine<OptionTerms, SpotModel<SabrLaw>, AnyUnsplit>;
template struct Engine<OptionTerms, SpotModel<RandomRate>, Fastest<>>;
template struct Engine<OptionTerms, SpotModel<RandomRate>, Formula>;
template struct Engine<OptionTerms, SpotModel<RandomRate>, AnySplitting>;
template struct Engine<OptionTerms, SpotModel<RandomRate>, AnyUnsplit>;
template struct Engine<OptionTerms, SpotModel<RandomRateAndVariance>, Fastest<>>;
template struct Engine<OptionTerms, SpotModel<RandomRateAndVariance>, Formula>;
template struct Engine<OptionTerms, SpotModel<RandomRateAndVariance>, AnySplitting>;

template struct Engine<OptionTerms, SpotModel<LocalLaw>, FrontFixing>;
template struct Engine<OptionTerms, SpotModel<LocalLaw>, FrontTracking>;
template struct Engine<OptionTerms, SpotModel<Escrow>, FrontFixing>;
template struct Engine<OptionTerms, SpotModel<Escrow>, FrontTracking>;
template struct Engine<OptionTerms, SpotModel<NormalJumps>, FrontTracking>;
template struct Engine<OptionTerms, SpotModel<TemperedLaw>, FrontTracking>;
template struct Engine<OptionTerms, SpotModel<StochasticVariance>, FrontTracking>;
template struct Inverter<SpotModel<Escrow>, FrontFixing>;
template struct Inverter<SpotModel<Escrow>, FrontTracking>;

template struct Engine<AsianTerms, SpotModel<Lognormal>, Fastest<>>;
template struct Engine<AsianTerms, SpotModel<Lognormal>, Formula>;
template struct Engine<AsianTerms, SpotModel<Lognormal>, AnyGrid>;
template struct Engine<LookbackTerms, SpotModel<Lognormal>, Fastest<>>;
template struct Engine<LookbackTerms, SpotModel<Lognormal>, Formula>;
template struct Engine<LookbackTerms, SpotModel<Lognormal>, AnyGrid>;

template struct Engine<BasketTerms<2>, BasketModel<2>, Fastest<>>;
template struct Engine<BasketTerms<2>, BasketModel<2>, Formula>;
template struct Engine<BasketTerms<2>, BasketModel<2>, Integral>;
template struct Engine<BasketTerms<2>, BasketModel<2>, AnySplitting>;
template struct Engine<BasketTerms<2>, BasketModel<2>, AnyUnsplit>;
template struct Engine<BasketTerms<3>, BasketModel<3>, Fastest<>>;
template struct Engine<BasketTerms<3>, BasketModel<3>, Formula>;
template struct Engine<BasketTerms<3>, BasketModel<3>, Integral>;
template struct Engine<BasketTerms<3>, BasketModel<3>, AnySplitting>;

}  // namespace freebound::FREEBOUND_DETAIL

#include "freebound/detail/platform/epilogue.inc"
