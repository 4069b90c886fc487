#pragma once

// Checks the labels at which a contract's events read the value held.
//
// The backward solve calls each event at every label, including those that no path has by then. A count that goes up by
// one then passes the last label, which is harmless. So a bad label only marks the label that read it, the marks spread
// back from date to date, and the contract is refused if one reaches today's label.

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "freebound/detail/contracts/joint_contract.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

class LabelReads {
 public:
  /// The contract must outlive this object.
  explicit LabelReads(const JointContract& contract) : contract_(contract) { start_again(); }

  void start_again() {
    marks_.assign(std::max<std::size_t>(contract_.labels, 1), {});
    later_marks_ = marks_;
  }

  /// Says which label's events are called next. Label 0 starts an earlier date.
  void turn_to(std::size_t label) {
    reader_ = label;
    if (label > 0) return;
    std::swap(marks_, later_marks_);
    std::fill(marks_.begin(), marks_.end(), std::nullopt);
  }

  /// Returns the label that is read at a time, or the first in place of a bad one.
  FREEBOUND_INLINE std::size_t read(double label, double time) {
    if (!contract_.allows(label)) [[unlikely]] {
      marks_[reader_] = {label, time};
      return 0;
    }
    const auto index = static_cast<std::size_t>(static_cast<int>(label));
    if (later_marks_[index]) [[unlikely]]
      marks_[reader_] = later_marks_[index];
    return index;
  }

  /// Refuses the contract if the reads since the last turn lead to a bad label.
  void check() const {
    if (const std::optional<BadRead>& mark = marks_[reader_]) {
      refuse(
          joined({"the path variable that an event reads at time ", text(mark->time)}), mark->label,
          joined({"a whole number from 0 to ", text(static_cast<double>(contract_.labels - 1)), ", as labels says"}));
    }
  }

 private:
  struct BadRead {
    double label, time;
  };

  const JointContract& contract_;
  std::vector<std::optional<BadRead>> marks_, later_marks_;  // for each label, before this date and after it
  std::size_t reader_ = 0;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
