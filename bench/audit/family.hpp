#pragma once

// The structure of the accuracy audit (docs/audit.md). A row is one random test case, and a family is a set of rows of
// one kind. A family's judge is the method that gives its reference prices.

#include <initializer_list>
#include <string_view>
#include <vector>

#include "judges.hpp"
#include "random.hpp"

namespace audit {

/// The source of a family's reference prices. It is either `solve`, one of the solvers in judges.hpp, or the library's
/// own `method` run at `share` times the row's tolerance.
struct Judge {
  std::string_view description;
  Reference (*solve)(const Row&) = nullptr;
  std::string_view method{};
  double share = 0;
  bool is_simulated = false;  ///< The reference must also lie between the bounds of a simulation.
};

namespace judges {

inline constexpr Judge quadrature{"quadrature", by_quadrature};
inline constexpr Judge paths{"quadrature", by_path_quadrature};
inline constexpr Judge conditioning{"quadrature", by_conditioning};
inline constexpr Judge inversion{"another inversion", by_inversion};
inline constexpr Judge fine_grid{"a separate grid", by_fine_grid};
inline constexpr Judge plain_plane{"a separate plane", by_plain_plane};
inline constexpr Judge formula{.description = "`Formula`", .method = "formula", .share = 1e-3};
inline constexpr Judge integral{.description = "`Integral`", .method = "integral", .share = 1e-3};
inline constexpr Judge grid{.description = "`Grid<>`", .method = "grid", .share = 0.05};

/// The judge for a family that has no accurate independent method: a simulation, and within its bounds the same grid at
/// a tighter tolerance. The more a finer mesh costs, the larger `share` must be.
constexpr Judge simulation(double share = 0.2) {
  return {.description = "simulation; a tighter grid", .method = "grid", .share = share, .is_simulated = true};
}

}  // namespace judges

/// A method to test, by its name in price_book. Its tolerance is `looseness` times the family's.
struct Trial {
  std::string_view method;
  double looseness = 1;
};

/// Returns every method that prices a call or put under Black-Scholes with any exercise, followed by `more`.
inline std::vector<Trial> by_anything(std::initializer_list<Trial> more = {}) {
  std::vector<Trial> trials{{"grid"},
                            {"explicit", 100},
                            {"implicit", 100},
                            {"crank_nicolson", 10},
                            {"psor", 100},
                            {"reduced_space", 10},
                            {"penalty", 10},
                            {"brennan_schwartz", 10},
                            {"finite_element", 10},
                            {"binomial", 30},
                            {"trinomial", 30}};
  trials.insert(trials.end(), more);
  return trials;
}

inline std::vector<Trial> on_americans() { return by_anything({{"front_fixing"}, {"front_tracking", 10}}); }

/// A set of random rows of one kind. Each row is priced by the first trial, and by one of the others in turn.
struct Family {
  std::string_view name;
  int rows;
  Row (*draw)(Random&);
  Judge judge;
  std::vector<Trial> trials;
  double tolerance = 1e-4;      ///< for half the rows, on a strike or payout of 100; the rest get up to ten times this
  int greeks_every = 0;         ///< one row in so many is priced with its Greeks; 0 for none
  bool has_neighbours = false;  ///< each row is priced among other strikes and expiries of its model
};

std::vector<Family> families_in_one_dimension();
std::vector<Family> families_over_the_whole_range();
std::vector<Family> families_in_more_dimensions();
std::vector<Family> families_of_conventions();
std::vector<Family> families_of_moving_rates();
std::vector<Family> families_of_dated_paths();
std::vector<Family> families_of_fronts();
std::vector<Family> families_of_chains();
std::vector<Family> families_of_remembered_paths();

}  // namespace audit
