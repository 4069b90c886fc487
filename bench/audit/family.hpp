#pragma once

#include <string_view>
#include <vector>

#include "judges.hpp"
#include "random.hpp"

namespace audit {

/// One of the solvers in judges.hpp, or else a method of the library at a share of the row's tolerance.
struct Judge {
  std::string_view description;
  Reference (*solve)(const Row&) = nullptr;
  std::string_view method{};
  double share = 0;
};

/// A method of price_book, and how many times the family's tolerance it is asked for.
struct Trial {
  std::string_view method;
  double looseness = 1;
};

/// Each row is priced by the first trial, and by one of the others in turn.
struct Family {
  std::string_view name;
  int rows;
  Row (*draw)(Random&);
  Judge judge;
  std::vector<Trial> trials;
  double tolerance = 1e-4;  ///< of half the rows, on a strike or payout of 100; the others have up to ten times that
  int greeks_every = 0;     ///< one row in so many is priced with its Greeks; 0 for none
};

std::vector<Family> families_in_one_dimension();
std::vector<Family> families_in_more_dimensions();
std::vector<Family> families_of_conventions();
std::vector<Family> families_of_moving_rates();
std::vector<Family> families_of_dated_paths();
std::vector<Family> families_of_fronts();

}  // namespace audit
