#include "price_group.hpp"

namespace book {

template <class Scheme>
using OnHeatEquation = fb::Grid<Scheme, fb::BrennanSchwartz, fb::Dirichlet, fb::HeatTransform>;
using Elements = fb::Grid<fb::TrBdf2, fb::BrennanSchwartz, fb::Dirichlet, fb::LogSpot, fb::LinearElements>;

void by_explicit(Group& group, const Settings& settings) { price_group<OnHeatEquation<fb::Explicit>>(group, settings); }
void by_implicit(Group& group, const Settings& settings) { price_group<OnHeatEquation<fb::Implicit>>(group, settings); }
void by_crank_nicolson(Group& group, const Settings& settings) { price_group<OnHeatEquation<fb::CrankNicolson>>(group, settings); }
void by_finite_element(Group& group, const Settings& settings) { price_group<Elements>(group, settings); }

}  // namespace book
