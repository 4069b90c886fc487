#pragma once

// A request described at run time, and its answer.

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "freebound/runtime/any_model.hpp"

namespace freebound {

inline namespace FREEBOUND_TARGET {

/// One price to find, or one quote to invert.
struct Request {
  AnyContract contract{};  ///< What is to be priced.
  AnyModel model{};        ///< The model, with its market.
  /// A market price. With one, the request asks for the implied volatility, and the model's own is not read.
  std::optional<double> quote{};
  /// The price error allowed, in place of the settings'. With a quote, the volatility must also give it to within this.
  std::optional<double> tolerance{};
};

}  // namespace FREEBOUND_TARGET

/// What a request gets. The Greeks are NaN unless the settings ask for them. For a quote, `value` is that quote, or
/// with Greeks the price at the volatility found.
struct Answer : Greeks {
  std::vector<double> deltas{};              ///< On several assets, the delta by each, in place of `delta`.
  std::vector<double> gammas{};              ///< On several assets, the matrix of gammas by rows, in place of `gamma`.
  double implied_vol = detail::unset;        ///< The volatility that gives the quote.
  double implied_vol_error = detail::unset;  ///< An estimate of that volatility's error.
};

/// How to answer requests.
struct AnswerSettings {
  std::string method = "auto";            ///< One of `method_names()`.
  std::optional<double> tolerance{};      ///< The price error allowed; by default each request's own, from its scale.
  std::optional<double> vol_tolerance{};  ///< The error allowed in an implied volatility; by default 1e-6.
  double max_work = detail::default_max_work;  ///< The limit for each request, as in a Tolerance.
  int threads = 0;                             ///< 0 takes one for each core. Answers do not depend on it.
  bool greeks = false;                         ///< Whether to find the Greeks too.
};

inline namespace FREEBOUND_TARGET {

/// The methods that settings may name, such as "auto", "grid" and "binomial".
std::vector<std::string_view> method_names();

/// Answers any mix of requests, in their order. Those of one kind are solved together, on SIMD lanes and threads.
/// A request that fails has a status and a reason, and spoils no other. Only a bad `method` or `threads` throws
/// InvalidInput.
std::vector<Answer> answer_all(std::span<const Request> requests, const AnswerSettings& settings = {});

/// Answers rows that have yet to be read. It calls `read(k)` for each row k in turn, on the calling thread. If that
/// throws InvalidInput, as `read_request` does, the error becomes the row's answer and the other rows go on.
std::vector<Answer> read_and_answer(std::size_t rows, const std::function<Request(std::size_t)>& read,
                                    const AnswerSettings& settings = {});

/// Answers one request. Like `answer_all`, it reports a failure in the status.
inline Answer answer(const Request& request, const AnswerSettings& settings = {}) {
  return answer_all({&request, 1}, settings).front();
}

}  // namespace FREEBOUND_TARGET

}  // namespace freebound
