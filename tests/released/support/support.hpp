#pragma once

// Stands in for Catch2 under the released manual's code. An exception ends the program.

#include <cmath>
#include <freebound/freebound.hpp>
#include <stdexcept>
#include <vector>

namespace fb = freebound;

inline std::vector<void (*)()> manual_pages;

#define TEST_CASE(...)                                          \
  void page();                                                  \
  const bool is_listed = (manual_pages.push_back(&page), true); \
  void page()
#define CHECK_NOTHROW(call) call
#define CHECK_NEAR(actual, expected, allowed) \
  (std::abs((actual) - (expected)) <= (allowed) ? void() : throw std::logic_error(#actual " is not " #expected))
