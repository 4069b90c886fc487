#pragma once

// Constant tables that are built on first use and then shared by all threads, such as the integral equation's rules.

#include <array>
#include <concepts>
#include <cstddef>
#include <utility>

#include "freebound/detail/platform/target.hpp"

namespace freebound::FREEBOUND_DETAIL {

template <class Table, std::size_t Index>
const Table& built_once() {
  static const Table table(Index);
  return table;
}

/// Returns Table(index), for an index below Count. Each table is built on first use, and never changed.
template <std::constructible_from<std::size_t> Table, std::size_t Count>
const Table& table_at(std::size_t index) {
  static constexpr auto builders = []<std::size_t... Indices>(std::index_sequence<Indices...>) {
    return std::array{&built_once<Table, Indices>...};
  }
  (std::make_index_sequence<Count>{});
  return builders.at(index)();
}

}  // namespace freebound::FREEBOUND_DETAIL
