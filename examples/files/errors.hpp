#pragma once

// The exception that ends a run of price_book or fit_chain.

#include <stdexcept>

namespace book {

/// Thrown when a file or the flags cannot be used. The program then exits with status 2.
class Unusable : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace book
