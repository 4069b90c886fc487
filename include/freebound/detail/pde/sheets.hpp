#pragma once

// How a solver sees a contract with a path variable. It holds one "sheet" of values, on the whole mesh, for each node
// of that variable. Between dates every sheet solves the same equation by itself. On a date each new sheet is made from
// all the later ones. The nodes, and so the number of sheets, may differ from period to period.

#include <array>
#include <cstddef>

#include "freebound/detail/core/sample.hpp"
#include "freebound/detail/pde/lattice.hpp"

namespace freebound::FREEBOUND_DETAIL::pde {

/// Gives today's value and Greeks on one sheet, at any states.
using SheetReader = FunctionRef<Sample(std::size_t sheet, const States&)>;

/// The conditions of one solve. They stand in for the equation's own, and its periods count back from expiry.
class Sheets {
 public:
  virtual ~Sheets() = default;

  [[nodiscard]] virtual std::size_t count(std::size_t period) const = 0;
  /// Writes the values from which a sheet's solve of a period starts. `later` holds the sheets of the period solved
  /// just before, and is empty at expiry. It is called only where a date has an event; otherwise the sheets carry on.
  virtual void open(std::size_t period, std::size_t sheet, const Lattice& lattice, Span<const double* const> later,
                    double* values) = 0;
  /// Writes a sheet's floor, and its cap if there is one, at as many points as the first list of states has.
  virtual void obstacles(std::size_t period, std::size_t sheet, const std::array<StridedInput, most_states>& states,
                         double time, StridedOutput floor, StridedOutput cap) const = 0;
  virtual void flow(std::size_t period, std::size_t sheet, const Lattice& lattice, double time, double* rates) = 0;
  /// Calls visit(sheet, state, derivative) for each later value from which open() makes a sheet's value at one state,
  /// on a line. The period may be one past the last, for today's price. Returns a label that changes where an event
  /// does.
  virtual std::size_t show_reads(std::size_t period, std::size_t sheet, const Lattice& lattice,
                                 Span<const double* const> later, double state,
                                 FunctionRef<void(std::size_t, double, double)> visit) = 0;
  /// Returns today's running payment, or NaN if an event today leaves that undefined.
  [[nodiscard]] virtual double flow_today() const = 0;
  /// Returns the price and Greeks, allowing for any event today.
  [[nodiscard]] virtual Sample report(SheetReader today) = 0;
};

/// Makes the Sheets of each solve. A finer mesh gets more nodes of the path variable.
class SheetMaker {
 public:
  std::size_t read_states = 1;  ///< how many of the equation's states the contract reads
  double busy_share = 1;        ///< the share of the contract's life in which it needs all its sheets, and not just one
  double date_cost = 0;         ///< the work of a date's event, for each node of a sheet

  virtual ~SheetMaker() = default;

  /// Returns about how many sheets there are at most, on a mesh with so many cells along its first axis.
  [[nodiscard]] virtual double most_sheets(std::size_t cells) const = 0;
  [[nodiscard]] double mean_sheets(std::size_t cells) const { return 1 + busy_share * (most_sheets(cells) - 1); }
  [[nodiscard]] virtual Owned<Sheets> on(const Lattice& lattice) const = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::pde
