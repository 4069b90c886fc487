#pragma once

// Converts between the library's plain structs and the Python classes of the same names. A specialisation of Mirror
// lists a struct's fields once, for both directions: `read` makes the struct, and `written` makes the Python object.

#include <algorithm>
#include <array>
#include <concepts>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <variant>
#include <vector>

#include "walk.hpp"

namespace freebound::python {

/// Has `name`, that of the Python class, and `for_each_field(value, visit)`, which calls visit(name, field). If one
/// class stands for several structs, it also has `fits(object, assets)`, which says whether this is the one.
template <class T>
struct Mirror;

/// Lists the words for an enumeration's values, in their order.
template <class Enumeration>
inline constexpr std::array<std::string_view, 0> words_for{};

/// Cuts a list such as "right, strike" at its commas.
template <std::size_t Count>
consteval std::array<std::string_view, Count> split_names(std::string_view list) {
  std::array<std::string_view, Count> names{};
  for (std::string_view& name : names) {
    name = list.substr(0, list.find(','));
    list.remove_prefix(std::min(name.size() + 2, list.size()));
  }
  return names;
}

/// The body of a Mirror. The fields are in the struct's own order, and it does not compile unless all are there.
#define FREEBOUND_MIRROR(python_class, ...)                                                      \
  static constexpr std::string_view name = python_class;                                         \
  static void for_each_field([[maybe_unused]] auto& whole, [[maybe_unused]] const auto& visit) { \
    __VA_OPT__(auto& [__VA_ARGS__] = whole; [&](auto&... fields) {                               \
      static constexpr auto names = split_names<sizeof...(fields)>(#__VA_ARGS__);                \
      std::size_t next_name = 0;                                                                 \
      (visit(names.at(next_name++), fields), ...);                                               \
    }(__VA_ARGS__);)                                                                             \
  }

template <class T>
concept Mirrored = requires {
  Mirror<T>::name;
};

template <Mirrored T>
bool fits(nb::handle object, [[maybe_unused]] std::size_t assets) {
  if constexpr (requires { Mirror<T>::fits(object, assets); })
    return Mirror<T>::fits(object, assets);
  else
    return is_a(object, Mirror<T>::name);
}

/// Returns the place of the first of these types that the walk's object fits. `allowed` describes them, for an error.
template <Mirrored... Types>
std::size_t choose_among(Walk& walk, std::string_view allowed = {}) {
  return walk.choose([&](nb::handle object) {
    std::size_t place = 0;
    if ((... || (fits<Types>(object, walk.assets) || (++place, false)))) return place;
    std::string names;
    ((names += joined({names.empty() ? "" : " or ", Mirror<Types>::name, "(...)"})), ...);
    walk.refuse_node(allowed.empty() ? names : allowed);
  });
}

// ---- From Python

inline void read(Walk& walk, double& number) { number = walk.number(); }
inline void read(Walk& walk, std::string& words) { words = walk.text(); }

template <std::integral Whole>
void read(Walk& walk, Whole& count) {
  if constexpr (std::same_as<Whole, bool>) {
    count = 0 != walk.choose([&](nb::handle object) {
      if (!nb::isinstance<nb::bool_>(object) && !is_a(object, "numpy.bool") && !is_a(object, "numpy.bool_"))
        walk.refuse_node("True or False");
      return PyObject_IsTrue(object.ptr());
    });
  } else {
    const double number = walk.number();
    if (walk.awaits_rows()) return;
    if (number != std::floor(number)) refuse(walk.name(), number, "a whole number");
    check_range(walk.name(), number, std::is_signed_v<Whole> ? -2e9 : 0, 2e9);
    count = static_cast<Whole>(number);
  }
}

template <class Enumeration>
requires std::is_enum_v<Enumeration>
void read(Walk& walk, Enumeration& value) {
  value = static_cast<Enumeration>(walk.choose([&](nb::handle object) {
    const auto& words = words_for<Enumeration>;
    const auto* const found =
        nb::isinstance<nb::str>(object) ? std::find(words.begin(), words.end(), walk.text()) : words.end();
    if (found != words.end()) return found - words.begin();
    std::string list;
    for (const std::string_view word : words) list += joined({list.empty() ? "'" : " or '", word, "'"});
    walk.refuse_node(list);
  }));
}

template <class T>
void read(Walk& walk, std::optional<T>& value) {
  if (walk.choose([](nb::handle object) { return !object.is_none(); }) == 0) return;
  if constexpr (std::same_as<T, Curve>)
    read(walk, value.emplace(0.0));
  else
    read(walk, value.emplace());
}

template <class T>
void read(Walk& walk, std::vector<T>& list) {
  walk.items([&](std::size_t size) {
    if constexpr (std::same_as<T, Curve>)
      list.assign(size, 0.0);
    else
      list.resize(size);
    return list.data();
  });
}

/// An empty list leaves the defaults.
template <class T, std::size_t Size>
void read(Walk& walk, std::array<T, Size>& list) {
  const auto room = [&](std::size_t size) {
    if (size != Size && size != 0) walk.refuse_node(joined({"a list of ", text(Size)}));
    return list.data();
  };
  walk.items(room, Size == 1);
}

template <Mirrored T>
void read_fields(Walk& walk, T& value) {
  Mirror<T>::for_each_field(value, [&](std::string_view name, auto& field) { walk.field(name, field); });
}

template <Mirrored T>
void read(Walk& walk, T& value) {
  walk.expect(Mirror<T>::name);
  read_fields(walk, value);
}

template <Mirrored... Types>
void read(Walk& walk, std::variant<Types...>& value) {
  const std::size_t chosen = choose_among<Types...>(walk);
  std::size_t place = 0;
  ((place++ == chosen ? read_fields(walk, value.template emplace<Types>()) : void()), ...);
}

// ---- To Python. `like` is the object from which the value was read, or None. It supplies whatever C++ cannot give
// back, such as a function.

template <class T>
concept Listlike = requires(const T list) {
  list.size();
  *list.begin();
}
&&!std::convertible_to<T, std::string_view>;

nb::object written_curve(const Curve& curve);
nb::object written_exercise(const AnyExercise& exercise);

template <class T>
nb::object written(const T& value, nb::handle like = nb::none()) {
  if constexpr (Mirrored<T>) {
    nb::dict fields;
    T listed = value;
    Mirror<T>::for_each_field(listed, [&](std::string_view field, const auto& member) {
      const std::string name = python_name(field);
      fields[name.c_str()] = written(member, nb::getattr(like, name.c_str(), nb::none()));
    });
    return package_name(Mirror<T>::name)(**fields);
  } else if constexpr (std::same_as<T, Curve>) {
    return written_curve(value);
  } else if constexpr (std::same_as<T, AnyExercise>) {
    return written_exercise(value);
  } else if constexpr (std::is_enum_v<T>) {
    return nb::cast(words_for<T>.at(static_cast<std::size_t>(value)));
  } else if constexpr (std::is_arithmetic_v<T> || std::convertible_to<T, std::string_view>) {
    return nb::cast(value);
  } else if constexpr (requires { value.has_value(); }) {
    return value ? written(*value, like) : nb::none();
  } else if constexpr (requires { value.valueless_by_exception(); }) {
    return std::visit([&](const auto& held) { return written(held, like); }, value);
  } else if constexpr (Listlike<T>) {
    const bool has_likes = nb::isinstance<nb::tuple>(like) && nb::len(like) == value.size();
    nb::list items;
    for (const auto& item : value) items.append(written(item, has_likes ? nb::object(like[items.size()]) : nb::none()));
    return nb::tuple(items);
  } else {
    return nb::borrow(like);
  }
}

}  // namespace freebound::python
