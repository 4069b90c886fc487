#include "pricing.hpp"

#include <algorithm>
#include <freebound/one_asset.hpp>
#include <sstream>

#include "part_pricer.hpp"

namespace audit {
namespace {

namespace fb = freebound;

/// A book has no column for a function.
std::vector<book::Answer> priced_under_local_vol(std::span<const Row> rows) {
  std::vector<book::Answer> answers(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const Row& row = rows[k];
    fb::AnyOption option{fb::AnyPayoff(row.side() > 0 ? fb::Right::call : fb::Right::put, row.strike),
                         fb::European{row.expiry}};
    if (row.is_american()) option.exercise = fb::American{row.expiry};
    const fb::LocalVol model{{row.spot, row.rate.at(0), row.yield.at(0)},
                             [&row](double spot, double time) { return row.local_vol(spot, time); }};
    try {
      static_cast<fb::Price&>(answers[k]) = fb::price(option, model, fb::Tolerance{row.tolerance});
    } catch (const fb::NotConverged& failure) {
      static_cast<fb::Price&>(answers[k]) = failure.best();
    }
  }
  return answers;
}

}  // namespace

std::vector<book::Answer> priced(std::span<const Row> rows, const book::Settings& settings,
                                 const fb::VolSurface* surface) {
  if (rows.empty() || rows.front().parameters.contains("power")) return priced_under_local_vol(rows);
  std::stringstream text;
  text << book_header() << '\n';
  for (const Row& row : rows) text << book_line(row) << '\n';
  const auto method = std::find_if(book::methods.begin(), book::methods.end(),
                                   [&](const auto& entry) { return entry.first == settings.method; });
  book::ReadOptions options;
  if (surface != nullptr) options.surface = {*surface};
  book::BookReader reader(text, std::move(options));
  book::PartPricer pricer(method->second, settings);
  std::vector<book::Answer> answers;
  for (book::Table table; reader.read(table);) {
    const std::vector<book::Answer>& part = pricer.price(reader, table);
    answers.insert(answers.end(), part.begin(), part.end());
  }
  return answers;
}

GreekValues greeks_of(const book::Answer& answer) {
  if (!answer.deltas.empty()) return {answer.deltas[0], answer.gammas[0], answer.theta, answer.vega, answer.rho};
  return {answer.delta, answer.gamma, answer.theta, answer.vega, answer.rho};
}

GreekValues allowed_errors(const GreekValues& greeks, double state, double tolerance) {
  const GreekValues moves{state / 10, state * state / 100, 0.1, 0.1, 0.1};
  GreekValues allowed{};
  for (std::size_t g = 0; g < allowed.size(); ++g)
    allowed.at(g) = 1e-3 * std::abs(greeks.at(g)) + 2 * tolerance / moves.at(g);
  return allowed;
}

}  // namespace audit
