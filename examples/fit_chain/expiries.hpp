#pragma once

// Finds each row's time to expiry, from a flag, a column, the option's name, a heading, a title line or the file's
// name.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "quote_time.hpp"
#include "underlyings.hpp"

namespace book::chain {

/// A row's time to expiry, or what is wrong with the cell that should give it.
struct TimeToExpiry {
  double years;
  std::string complaint{};
};

class Expiries {
 public:
  /// Finds where the expiries are written. `name_day` is a date in the file's name, which serves if there is no other.
  Expiries(const Sheet& sheet, const Flags& flags, const TitleFacts& titles, const std::optional<Day>& name_day,
           const std::vector<Record>& records, Findings& findings);

  [[nodiscard]] bool needs_date() const { return needs_date_; }
  [[nodiscard]] bool are_all_after(const std::optional<Day>& day, const std::vector<Record>& records) const;
  /// The column that gives the expiries.
  [[nodiscard]] Role role() const;

  /// Sets the time from which the expiries count. If --expiry picks one among several, removes the rows of the others.
  void start(const std::optional<QuoteTime>& now, MorningRoots mornings, std::vector<Record>& records,
             Findings& findings);

  [[nodiscard]] TimeToExpiry of(const Record& record) const;

 private:
  enum class Unit { years, days, serial };

  void survey_numbers(const std::vector<Record>& records, Findings& findings);
  void pick(std::vector<Record>& records);
  [[nodiscard]] double number_in(const Record& record) const;
  /// Returns the row's own expiry, on the market's clocks, unless that is a number of years or of days with a fraction.
  [[nodiscard]] std::optional<Moment> written(const Record& record) const;
  /// Returns that, or the expiry of the whole file.
  [[nodiscard]] std::optional<Moment> given(const Record& record) const;
  /// Returns when the option really expires, but for settling at the open.
  [[nodiscard]] std::optional<Moment> moment_of(const Record& record) const;
  [[nodiscard]] bool settles_at_open(const Record& record, Day day) const;

  const Sheet& sheet_;
  const Flags& flags_;
  std::optional<Moment> whole_file_;
  Unit unit_ = Unit::years;
  bool needs_date_ = true;
  QuoteTime now_;
  MorningRoots mornings_;
  std::map<Day, int> last_minutes_;  // the time of each day's last expiry
};

}  // namespace book::chain
