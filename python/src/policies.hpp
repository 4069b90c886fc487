#pragma once

// The mirrors of the policies, which both the methods and the toolkit take.

#include <variant>

#include "mirror.hpp"

namespace freebound::python {

// clang-format off
template <> struct Mirror<TrBdf2> { FREEBOUND_MIRROR("TrBdf2") };
template <> struct Mirror<Bdf2> { FREEBOUND_MIRROR("Bdf2") };
template <> struct Mirror<Rannacher> { FREEBOUND_MIRROR("Rannacher") };
template <> struct Mirror<CrankNicolson> { FREEBOUND_MIRROR("CrankNicolson") };
template <> struct Mirror<Theta> { FREEBOUND_MIRROR("Theta", theta) };
template <> struct Mirror<Implicit> { FREEBOUND_MIRROR("Implicit") };
template <> struct Mirror<Explicit> { FREEBOUND_MIRROR("Explicit") };
template <> struct Mirror<ModifiedCraigSneyd> { FREEBOUND_MIRROR("ModifiedCraigSneyd", theta) };
template <> struct Mirror<HundsdorferVerwer> { FREEBOUND_MIRROR("HundsdorferVerwer", theta) };
template <> struct Mirror<Douglas> { FREEBOUND_MIRROR("Douglas", theta) };
template <> struct Mirror<BrennanSchwartz> { FREEBOUND_MIRROR("BrennanSchwartz") };
template <> struct Mirror<Penalty> { FREEBOUND_MIRROR("Penalty", weight) };
template <> struct Mirror<ReducedSpace> { FREEBOUND_MIRROR("ReducedSpace", omega, sweeps) };
template <> struct Mirror<Psor> { FREEBOUND_MIRROR("Psor", omega, tolerance, max_iterations) };
template <> struct Mirror<Projection> { FREEBOUND_MIRROR("Projection") };
template <> struct Mirror<FiniteDifferences> { FREEBOUND_MIRROR("FiniteDifferences") };
template <> struct Mirror<CompactDifferences> { FREEBOUND_MIRROR("CompactDifferences") };
template <> struct Mirror<LinearElements> { FREEBOUND_MIRROR("LinearElements") };
// clang-format on

using SomeScheme = std::variant<TrBdf2, Bdf2, Rannacher, CrankNicolson, Theta, Implicit, Explicit>;
using SomeSchemeOrSplitting = std::variant<ModifiedCraigSneyd, HundsdorferVerwer, Douglas, TrBdf2, Bdf2, Rannacher,
                                           CrankNicolson, Theta, Implicit, Explicit>;
using SomeSolver = std::variant<BrennanSchwartz, Penalty, ReducedSpace, Psor, Projection>;
using SomeSpace = std::variant<FiniteDifferences, CompactDifferences, LinearElements>;

inline void read(Walk& walk, fd::Vector& list) { read(walk, static_cast<std::vector<double>&>(list)); }

void read(Walk& walk, fd::End& end);

}  // namespace freebound::python
