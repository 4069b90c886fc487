// A part of freebound::compiled: a caller's own contracts and models, and all whole solutions.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/engine/all_plans.hpp"
#include "freebound/detail/engine/engine.hpp"
#include "freebound/freebound.hpp"

namespace freebound::FREEBOUND_DETAIL {

#define FREEBOUND_BOTH_ENGINES(...)    \
  template struct Engine<__VA_ARGS__>; \
  template struct SolutionEngine<__VA_ARGS__>

FREEBOUND_BOTH_ENGINES(OptionTerms, Diffusion, AnyGrid);
FREEBOUND_BOTH_ENGINES(StructuredTerms, Diffusion, AnyGrid);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<Lognormal>, AnyGrid);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<LocalLaw>, AnyGrid);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<VarianceBySign>, AnyGrid);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<NormalJumps>, AnyGrid);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<TemperedLaw>, AnyGrid);

FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<StochasticVariance>, AnySplitting);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<StochasticVariance>, AnyUnsplit);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<Escrow>, AnyGrid);
FREEBOUND_BOTH_ENGINES(StructuredTerms, NormalModel, AnyGrid);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<SabrLaw>, AnySplitting);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<SabrLaw>, AnyUnsplit);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<RandomRate>, AnySplitting);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<RandomRate>, AnyUnsplit);
FREEBOUND_BOTH_ENGINES(StructuredTerms, SpotModel<RandomRateAndVariance>, AnySplitting);
FREEBOUND_BOTH_ENGINES(OptionTerms, TwoFactor, AnySplitting);
FREEBOUND_BOTH_ENGINES(OptionTerms, TwoFactor, AnyUnsplit);
FREEBOUND_BOTH_ENGINES(StructuredTerms, TwoFactor, AnySplitting);
FREEBOUND_BOTH_ENGINES(StructuredTerms, TwoFactor, AnyUnsplit);
FREEBOUND_BOTH_ENGINES(TwoFactorStructured, TwoFactor, AnySplitting);
FREEBOUND_BOTH_ENGINES(TwoFactorStructured, TwoFactor, AnyUnsplit);

// The Engines of these are in books.cpp.
template struct SolutionEngine<OptionTerms, SpotModel<Lognormal>, Integral>;
template struct SolutionEngine<OptionTerms, SpotModel<Lognormal>, FrontFixing>;
template struct SolutionEngine<OptionTerms, SpotModel<Lognormal>, FrontTracking>;
template struct SolutionEngine<OptionTerms, SpotModel<Lognormal>, AnyBinomial>;
template struct SolutionEngine<OptionTerms, SpotModel<Lognormal>, Trinomial>;
template struct SolutionEngine<OptionTerms, SpotModel<Lognormal>, AnyGrid>;
template struct SolutionEngine<OptionTerms, SpotModel<LocalLaw>, AnyGrid>;
template struct SolutionEngine<OptionTerms, SpotModel<VarianceBySign>, AnyGrid>;
template struct SolutionEngine<OptionTerms, SpotModel<NormalJumps>, AnyGrid>;
template struct SolutionEngine<OptionTerms, SpotModel<TemperedLaw>, AnyGrid>;
template struct SolutionEngine<OptionTerms, SpotModel<StochasticVariance>, AnySplitting>;
template struct SolutionEngine<OptionTerms, SpotModel<StochasticVariance>, AnyUnsplit>;
template struct SolutionEngine<OptionTerms, SpotModel<Escrow>, AnyGrid>;
template struct SolutionEngine<OptionTerms, NormalModel, AnyGrid>;
template struct SolutionEngine<OptionTerms, SpotModel<SabrLaw>, AnySplitting>;
template struct SolutionEngine<OptionTerms, SpotModel<SabrLaw>, AnyUnsplit>;
template struct SolutionEngine<OptionTerms, SpotModel<RandomRate>, AnySplitting>;
template struct SolutionEngine<OptionTerms, SpotModel<RandomRate>, AnyUnsplit>;
template struct SolutionEngine<OptionTerms, SpotModel<RandomRateAndVariance>, AnySplitting>;
template struct SolutionEngine<OptionTerms, SpotModel<LocalLaw>, FrontFixing>;
template struct SolutionEngine<OptionTerms, SpotModel<LocalLaw>, FrontTracking>;
template struct SolutionEngine<OptionTerms, SpotModel<Escrow>, FrontFixing>;
template struct SolutionEngine<OptionTerms, SpotModel<Escrow>, FrontTracking>;
template struct SolutionEngine<OptionTerms, SpotModel<NormalJumps>, FrontTracking>;
template struct SolutionEngine<OptionTerms, SpotModel<TemperedLaw>, FrontTracking>;
template struct SolutionEngine<OptionTerms, SpotModel<StochasticVariance>, FrontTracking>;
template struct SolutionEngine<BasketTerms<2>, BasketModel<2>, AnySplitting>;
template struct SolutionEngine<BasketTerms<2>, BasketModel<2>, AnyUnsplit>;
template struct SolutionEngine<BasketTerms<3>, BasketModel<3>, AnySplitting>;

}  // namespace freebound::FREEBOUND_DETAIL

#include "freebound/detail/platform/epilogue.inc"
