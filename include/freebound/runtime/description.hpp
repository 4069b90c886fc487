#pragma once

// A request described by named fields, as a row of a database, a data frame or a CSV file has them. docs/book-format.md
// says what each field means.

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "freebound/models/parameters.hpp"
#include "freebound/models/stochastic_local_vol.hpp"
#include "freebound/runtime/request.hpp"

namespace freebound {

/// The fields that can describe a request.
enum class Column : std::size_t {
  payoff,          ///< The payoff's name, such as "put", "asian_call" or "max_call".
  exercise,        ///< "european", which is the default, "american", "bermudan" or "perpetual".
  spot,            ///< Today's spot; a list on several assets.
  strike,          ///< The strike; a list of three for a butterfly.
  expiry,          ///< The time to expiry, in years.
  rate,            ///< The interest rate, as a number or a curve.
  yield,           ///< The dividend yield, as a number or a curve; a list on several assets.
  vol,             ///< The volatility, as a number or a curve; a list on several assets.
  exercise_times,  ///< A Bermudan's dates.
  dividends,       ///< The dividends on dates.
  lower_barrier,   ///< A barrier below the spot.
  upper_barrier,   ///< A barrier above the spot.
  knock,           ///< "out", which is the default, or "in".
  rebate,          ///< A barrier's rebate.
  fixings,         ///< How many evenly spaced dates watch a barrier, mean or extreme.
  inner_strike,    ///< The strike of the option under a compound option.
  inner_expiry,    ///< The expiry of that option.
  weights,         ///< A basket's weights.
  correlation,     ///< The correlations of several assets: 12, or 12, 13 and 23.
  model,           ///< The model's name; by default "black_scholes".
  parameters,      ///< The model's other fields, by name.
  quote,           ///< A price to invert for its volatility.
  tolerance,       ///< The price error allowed.
  extreme,         ///< A lookback's extreme so far.
  past_weight,     ///< The share of an Asian's mean that is already fixed.
  past_mean,       ///< The mean of that share.
  next_fixing,     ///< The time of an Asian's next fixing.
  fixing_times,    ///< The dates of the fixings, in place of their number.
  barrier_window,  ///< The two times between which a barrier is watched.
};

/// The name of each Column, in that order.
inline constexpr std::array<std::string_view, 29> column_names{
    "payoff",      "exercise",  "spot",           "strike",       "expiry",        "rate",
    "yield",       "vol",       "exercise_times", "dividends",    "lower_barrier", "upper_barrier",
    "knock",       "rebate",    "fixings",        "inner_strike", "inner_expiry",  "weights",
    "correlation", "model",     "parameters",     "quote",        "tolerance",     "extreme",
    "past_weight", "past_mean", "next_fixing",    "fixing_times", "barrier_window"};

/// The name of a column, as a book's header has it.
constexpr std::string_view to_string(Column column) { return column_names.at(static_cast<std::size_t>(column)); }

/// A model that a description can name.
struct ModelKind {
  std::string_view name;         ///< Its name in the column `model`.
  std::vector<Column> market{};  ///< Which of spot, rate, yield, vol and dividends it reads.
  /// The fields that it reads from the column `parameters`. The value is the default, or NaN if there is none.
  std::vector<Parameter> parameters{};
};

/// A source of one request's fields. Derive from it to read your own format without copying each row into a Record.
/// `read_request` asks only for the fields that the payoff and the model need, in the type that each needs, and calls a
/// getter only for a column that `has` confirms. A getter that cannot give its type should call `refuse`.
class Description {
 public:
  virtual ~Description() = default;

  /// Whether the column is filled.
  [[nodiscard]] virtual bool has(Column column) const = 0;
  /// A name, in lower case and with underscores between its words. It must last until the next call.
  virtual std::string_view word(Column column) = 0;
  /// One number.
  virtual double number(Column column) = 0;
  /// One number or more.
  virtual std::vector<double> list(Column column) = 0;
  /// A number or a curve.
  virtual Curve curve(Column column) = 0;
  /// The column `dividends`.
  virtual std::vector<Dividend> dividends() = 0;
  /// The column `parameters`, as names and values.
  virtual std::vector<std::pair<std::string, double>> parameters() = 0;
  /// The model for a row that names "surface", or has no model, vol or quote. By default there is none.
  [[nodiscard]] virtual const VolSurface* surface() const { return nullptr; }
  /// The leverage on that surface, for a row that names the model "slv". By default there is none.
  [[nodiscard]] virtual const Leverage* leverage() const { return nullptr; }

  /// What the column holds, as an error should quote it.
  [[nodiscard]] virtual std::string shown(Column column) const = 0;
  /// Where the row is, for the end of an error: " (line 3)". By default it is empty.
  [[nodiscard]] virtual std::string place() const { return {}; }
  /// Is told of each filled column that the request has no use for. Return true to go on without it; by default the row
  /// is refused, so that nothing is dropped in silence.
  virtual bool passes_over(Column /*column*/) { return false; }

  /// Throws InvalidInput, as in "strike is 'abc', but must be a finite number (line 3)".
  [[noreturn]] void refuse(Column column, const std::string& complaint, Status status = Status::invalid) const {
    throw InvalidInput(detail::joined({to_string(column), " is ", has(column) ? shown(column) : "empty", ", but ",
                                       complaint, place()}),
                       status);
  }
};

inline namespace FREEBOUND_TARGET {

/// The models that a description can name, in alphabetical order. "surface" and "slv" read no field, since each has its
/// own market.
const std::vector<ModelKind>& model_kinds();

/// Makes the request that the fields describe. It throws InvalidInput, naming the column, for one that is missing, of
/// the wrong form or of no use to the rest. The numbers' ranges are checked later, when the request is answered.
Request read_request(Description& description);

}  // namespace FREEBOUND_TARGET

}  // namespace freebound
