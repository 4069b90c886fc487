#pragma once

// Reads a Python value, any of whose numbers may be an array, as one C++ value for each row.
//
// A "walk" visits the value's fields in turn. The first walk reads the Python objects, and notes on a tape each number
// and each choice, such as a class or the length of a list. Later walks run the same code, but read the tape. They need
// no interpreter, so any thread can make any row.

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "functions.hpp"

namespace freebound::python {

struct Tape {
  /// A number that differs from row to row.
  struct Varying {
    std::string_view field;
    nb::object given;
    std::size_t entry;
    InputArray rows{};  ///< after Python has broadcast it
  };

  struct Entry {
    double constant;
    const double* rows = nullptr;
  };

  std::vector<Entry> entries;
  std::vector<Varying> varying;
  std::vector<PythonFunction> functions;
};

/// Returns a field's name in Python, where a keyword takes an underscore.
std::string python_name(std::string_view field);

/// Whether an object's class, or one of its bases, has this name.
bool is_a(nb::handle object, std::string_view class_name);

class Walk {
 public:
  std::size_t assets = 1;  ///< how many the model has, which a payoff needs to know

  /// The first walk. The name is the argument's, for errors.
  Walk(Tape& tape, nb::handle value, std::string_view name) : tape_(tape), written_(&tape), node_(value), name_(name) {}
  /// A later one.
  Walk(const Tape& tape, std::size_t row) : tape_(tape), row_(row) {}

  /// These read a field of the present object, and an item of the present list. `read` is overloaded in mirror.hpp.
  template <class T>
  void field(std::string_view name, T& value) {
    const std::string_view outer = std::exchange(name_, name);
    written_ != nullptr ? descend(field_of_node(), value) : read(*this, value);
    name_ = outer;
  }

  /// Reads a list. room(size) must return the first of that many items.
  template <std::invocable<std::size_t> Room>
  void items(const Room& room, bool takes_lone_item = false) {
    nb::object list;
    const std::size_t size = choose([&](nb::handle /*node*/) { return nb::len(list = node_as_list(takes_lone_item)); });
    auto* const first = room(size);
    for (std::size_t k = 0; k < size; ++k) written_ != nullptr ? descend(list[k], first[k]) : read(*this, first[k]);
  }

  /// Returns NaN for None, and on the first walk, for an array.
  double number() {
    if (written_ != nullptr) write_number();
    const Tape::Entry& entry = tape_.entries[next_++];
    return entry.rows != nullptr ? entry.rows[row_] : entry.constant;
  }

  /// Returns what rule(object) gave on the first walk.
  template <std::invocable<nb::handle> Rule>
  std::size_t choose(const Rule& rule) {
    if (written_ != nullptr) written_->entries.push_back({static_cast<double>(rule(node_))});
    return static_cast<std::size_t>(tape_.entries[next_++].constant);
  }

  /// Refuses an object of any other class.
  void expect(std::string_view class_name) const {
    if (written_ != nullptr && !is_a(node_, class_name)) refuse_node(joined({class_name, "(...)"}));
  }

  PythonFunction function();
  /// Text may be read only on the first walk.
  [[nodiscard]] std::string text() const;

  [[nodiscard]] std::string_view name() const { return name_; }
  /// Whether the last number was an array, which the first walk cannot check.
  [[nodiscard]] bool awaits_rows() const {
    return written_ != nullptr && !tape_.varying.empty() && tape_.varying.back().entry + 1 == next_;
  }

  /// Whether the numbers read so far are all a row's own.
  [[nodiscard]] bool has_whole_row() const { return written_ == nullptr || tape_.varying.empty(); }

  /// Refuses the present object, on the first walk, as in "payoff is 3, but must be a function".
  [[noreturn]] void refuse_node(std::string_view allowed) const;

 private:
  template <class T>
  void descend(const nb::object& child, T& value) {
    const nb::handle outer = std::exchange(node_, child);
    read(*this, value);
    node_ = outer;
  }

  [[nodiscard]] nb::object field_of_node() const;
  [[nodiscard]] nb::object node_as_list(bool takes_lone_item) const;
  void write_number();

  const Tape& tape_;
  Tape* written_ = nullptr;  // It is set on the first walk.
  nb::handle node_;
  std::string_view name_;
  std::size_t row_ = 0, next_ = 0;
};

/// Refuses a value that has an array, for a call that takes none.
void refuse_arrays(const Tape& tape);

/// Reads a value of which there is only one.
template <class T>
T one_from(nb::handle object, std::string_view name, bool* has_functions = nullptr) {
  Tape tape;
  Walk walk(tape, object, name);
  T value{};
  read(walk, value);
  refuse_arrays(tape);
  if (has_functions != nullptr) *has_functions |= !tape.functions.empty();
  return value;
}

}  // namespace freebound::python
