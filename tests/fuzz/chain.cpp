// A libFuzzer target: any bytes must end in a chain, in a surface that reads back as it is written, or in a named
// error.

#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>

#include "../../examples/fit_chain/chain_reader.hpp"
#include "errors.hpp"
#include "surface_file.hpp"
#include "text.hpp"

namespace {

void try_chain(const std::string& bytes) {
  book::chain::Flags flags;
  // Half the files are given what they may lack.
  if (bytes.size() % 2 == 0) {
    flags.date = "2025-03-03";
    flags.spot = 100;
    flags.rate = "0.04";
  }
  std::istringstream in(bytes);
  const book::chain::Chain chain = book::chain::read_chain(in, flags);
  if (chain.sources.size() != chain.options.quotes.size()) std::abort();
  for (const book::chain::Source& source : chain.sources) {
    if (!book::is_utf8(source.fault)) std::abort();
  }
}

void try_surface(const std::string& bytes) {
  std::istringstream in(bytes);
  const std::string written = book::surface_text(book::read_dated_surface(in));
  std::istringstream again(written);
  try {
    if (book::surface_text(book::read_dated_surface(again)) != written) std::abort();
  } catch (const book::Unusable&) {
    std::abort();
  }
}

void try_plain_surface(const std::string& bytes) {
  std::istringstream in(bytes);
  (void)freebound::read_surface(in);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  for (const auto attempt : {try_chain, try_surface, try_plain_surface}) {
    try {
      attempt({data, data + size});
    } catch (const book::Unusable& error) {
      if (!book::is_utf8(error.what())) std::abort();
    } catch (const freebound::InvalidInput& error) {
      if (attempt == try_chain || !book::is_utf8(error.what())) std::abort();
    }
  }
  return 0;
}
