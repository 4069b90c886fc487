#include "examine.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <deque>
#include <map>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "../draws.hpp"
#include "../family.hpp"
#include "../pricing.hpp"
#include "../rough_surface.hpp"
#include "features.hpp"
#include "relations.hpp"
#include "surface_file.hpp"

namespace audit {
namespace {

/// A row, as one method is asked for it.
struct Asked {
  Row row;
  std::string_view method = "auto";
  bool with_greeks = false;
  freebound::Answer answer{};

  [[nodiscard]] bool is_ok() const { return answer.status == fb::Status::ok; }
  [[nodiscard]] bool is_declined() const { return answer.status == fb::Status::unsupported; }
};

/// Gathers requests, so that those for one method share its lanes as they do in a book.
class Desk {
 public:
  Desk(fb::VolSurface surface, double max_work) : surface_{std::move(surface)}, max_work_(max_work) {}

  /// The answer is there after the next call of `price`.
  const Asked* ask(Row row, std::string_view method, double tolerance_factor = 1, bool with_greeks = false) {
    row.tolerance *= tolerance_factor;
    Asked& asked = all_.emplace_back(Asked{std::move(row), method, with_greeks});
    waiting_[{method, with_greeks}].push_back(&asked);
    return &asked;
  }

  /// Asks Auto for a row in a book of its own, with these neighbours.
  const Asked* ask_in_a_chain(const Row& row, const std::vector<Row>& neighbours, bool with_greeks) {
    std::vector<Row> rows{row};
    rows.insert(rows.end(), neighbours.begin(), neighbours.end());
    const freebound::AnswerSettings settings{.max_work = max_work_, .threads = 1, .greeks = with_greeks};
    return &all_.emplace_back(Asked{row, "auto in a chain", with_greeks, priced(rows, settings, &surface_).front()});
  }

  void price(std::optional<double> vol_tolerance = {}) {
    for (const auto& [kind, requests] : std::exchange(waiting_, {})) {
      std::vector<Row> rows;
      for (const Asked* asked : requests) rows.push_back(asked->row);
      const freebound::AnswerSettings settings{.method = std::string(kind.first),
                                               .vol_tolerance = vol_tolerance,
                                               .max_work = max_work_,
                                               .threads = 1,
                                               .greeks = kind.second};
      std::vector<freebound::Answer> answers = priced(rows, settings, &surface_);
      for (std::size_t k = 0; k < rows.size(); ++k) {
        if (answers[k].status == fb::Status::invalid)
          throw std::logic_error(book_line(rows[k]) + " is invalid: " + answers[k].reason);
        requests[k]->answer = std::move(answers[k]);
      }
    }
  }

  [[nodiscard]] const fb::SavedSurface& surface() const { return surface_; }

  /// Gives the surface a leverage, unless it has one. Returns false if this variance admits none.
  bool lever(const fb::Heston& variance) try {
    constexpr double loose = 5e-3;  // Any leverage is a model, whether or not it reprices the surface.
    if (!surface_.leverage)
      surface_.leverage = fb::calibrate_leverage(surface_.surface, variance, {loose, longest_wide_expiry}).leverage;
    return true;
  } catch (const fb::NotConverged&) {
    return false;
  }

 private:
  fb::SavedSurface surface_;
  double max_work_;
  std::deque<Asked> all_;
  std::map<std::pair<std::string_view, bool>, std::vector<Asked*>> waiting_;
};

/// A claim, with the prices that are to bear it out: cash + the sum of weight x price is zero, or has one sign.
struct Balance {
  std::string name;
  std::vector<std::pair<double, const Asked*>> terms;
  Claim::Kind kind = Claim::exactly;
  double cash = 0;
};

/// Whether a row is a plain call or put, under a model that may let a chain of them share its work.
bool may_share_work(const Row& row) {
  const bool is_lognormal = row.model == "black_scholes" || row.model == "black" || row.model == "escrowed";
  return (row.payoff == "call" || row.payoff == "put") && !row.has_barrier() && row.exercise != "bermudan" &&
         !is_lognormal;
}

class Examiner {
 public:
  Examiner(const Examination& examination, Random& random)
      : examination_(examination), random_(random), desk_(any_surface(), examination.max_work) {}

  Findings run() {
    // What no method takes is drawn again. The first price also tells which method Auto chose.
    std::vector<const Asked*> firsts;
    while (firsts.size() < examination_.rows) {
      std::vector<const Asked*> drawn;
      while (firsts.size() + drawn.size() < examination_.rows) drawn.push_back(ask_first(draw()));
      desk_.price();
      std::copy_if(drawn.begin(), drawn.end(), std::back_inserter(firsts),
                   [](const Asked* one) { return !one->is_declined(); });
    }
    findings_.rows = firsts.size();
    std::vector<const Asked*> witnesses;
    witnesses.reserve(firsts.size());
    for (const Asked* first : firsts) witnesses.push_back(ask_around(*first));
    desk_.price();
    for (const Balance& balance : balances_) weigh(balance);
    invert_some(witnesses);
    return std::move(findings_);
  }

 private:
  fb::VolSurface any_surface() {
    const auto as_curve = [](const Curve& curve) {
      std::vector<fb::Curve::Step> steps;
      for (const auto& [until, value] : curve.steps) steps.push_back({until, value});
      return fb::Curve(steps);
    };
    const Row market = any_market(random_);
    fb::VolSurface surface = draw_surface(random_);
    surface.underlying = {market.spot, as_curve(market.rate), as_curve(market.yield)};
    // The spot must be worth its cash dividends.
    double cash = 0;
    for (const Dividend& dividend : market.dividends) {
      if ((cash += dividend.cash) < market.spot / 2)
        surface.underlying.dividends.push_back({dividend.time, dividend.cash, dividend.share});
    }
    return surface;
  }

  fb::Heston any_variance() {
    return {.v0 = random_.log_uniform(0.02, 0.2),
            .kappa = random_.uniform(0.5, 4),
            .theta = random_.log_uniform(0.02, 0.2),
            .xi = random_.uniform(0.1, 0.8),
            .rho = random_.uniform(-0.8, 0.2)};
  }

  Row draw() {
    constexpr int most_tries = 1'000'000;
    for (int tries = 0; tries < most_tries; ++tries) {
      Row row = examination_.draw(random_);
      const auto is_in_line = [&](const std::string& words) { return book_line(row).find(words) != std::string::npos; };
      if (!std::all_of(examination_.with.begin(), examination_.with.end(), is_in_line)) continue;
      if (row.model != "slv" || desk_.lever(any_variance())) return row;
    }
    throw std::invalid_argument("no row holds all the words of --with");
  }

  const Asked* ask_first(Row row) {
    constexpr double share_with_greeks = 0.04;
    return desk_.ask(std::move(row), "auto", 1, random_.chance(share_with_greeks));
  }

  /// Asks for the row again: far more closely, which gives the witness that this returns; by other methods; and for the
  /// rows of one relation. Each of those is weighed against the witness.
  const Asked* ask_around(const Asked& first) {
    const Row& row = first.row;
    const double dear_share = examination_.dear_share;
    const bool is_on_grid = first.answer.method.starts_with("grid");
    const auto compare = [&](const std::string& name, const Asked* asked, const Asked* witness) {
      balances_.push_back({name, {{1, asked}, {-1, witness}}});
    };
    // A tenth of the error costs a grid about six times the work, and the other methods hardly more.
    const Asked* witness = &first;
    if (!is_on_grid || (first.is_ok() && random_.chance(dear_share))) {
      witness = desk_.ask(row, "auto", is_on_grid ? 0.1 : 0.01, first.with_greeks);
      compare(is_on_grid ? "`auto` on a grid, and again tighter" : "`auto` otherwise, and again tighter", &first,
              witness);
    }
    const auto compare_with = [&](const Trial& trial) {
      compare("`" + std::string(trial.method) + "` and `auto`",
              desk_.ask(row, trial.method, trial.looseness, first.with_greeks), witness);
    };
    static const std::vector<Trial> trials =
        by_anything({{"front_fixing", 10}, {"front_tracking", 10}, {"unsplit", 10}});
    if (!examination_.method.empty()) {
      const auto trial = std::find_if(trials.begin(), trials.end(),
                                      [&](const Trial& one) { return one.method == examination_.method; });
      if (trial == trials.end()) throw std::invalid_argument("--method names no method that is compared with auto");
      compare_with(*trial);
      return witness;
    }
    if (!is_on_grid) compare_with(trials.front());
    if (may_share_work(row) && random_.chance(dear_share)) {
      compare("In a chain, and apart from it",
              desk_.ask_in_a_chain(row, neighbours_of(row, random_), first.with_greeks), witness);
    }
    if (random_.chance(dear_share))
      compare_with(trials.at(static_cast<std::size_t>(random_.whole(1, static_cast<int>(trials.size()) - 1))));
    if ((is_on_grid && witness == &first) || random_.chance(dear_share)) ask_for_a_relation(row, witness);
    return witness;
  }

  void ask_for_a_relation(const Row& row, const Asked* witness) {
    std::vector<std::pair<std::string_view, Claim>> claims;
    for (const Relation& relation : relations()) {
      if (std::optional<Claim> claim = relation.claim_about(row, random_))
        claims.emplace_back(relation.name, std::move(*claim));
    }
    if (claims.empty()) return;
    auto& [name, claim] = claims.at(static_cast<std::size_t>(random_.whole(0, static_cast<int>(claims.size()) - 1)));
    Balance& balance = balances_.emplace_back(Balance{std::string(name), {{1, witness}}, claim.kind, -claim.cash});
    for (auto& [weight, other] : claim.portfolio)
      balance.terms.emplace_back(-weight, desk_.ask(std::move(other), "auto"));
  }

  void weigh(const Balance& balance) {
    double sum = balance.cash;
    double error = 0;
    double tolerance = 0;
    bool is_ok = true;
    for (const auto& [weight, asked] : balance.terms) {
      if (asked->is_declined()) return;
      sum += weight * asked->answer.value;
      // The sum itself is rounded too.
      error += std::abs(weight) * (asked->answer.error + 1e-15 * std::abs(asked->answer.value));
      tolerance += std::abs(weight) * asked->row.tolerance;
      is_ok &= asked->is_ok();
    }
    const double gap = balance.kind == Claim::exactly ? std::abs(sum) : (balance.kind == Claim::at_most ? sum : -sum);
    count(findings_.prices[balance.name], balance, {is_ok, gap, error, tolerance});
    const Asked& first = *balance.terms.front().second;
    const Asked& last = *balance.terms.back().second;
    if (is_ok && first.with_greeks && last.with_greeks) weigh_greeks(balance, first, last);
  }

  void weigh_greeks(Balance balance, const Asked& asked, const Asked& witness) {
    const GreekValues got = greeks_of(asked.answer);
    const GreekValues wanted = greeks_of(witness.answer);
    const GreekValues allowed = allowed_errors(wanted, asked.row.size(), asked.row.tolerance + witness.row.tolerance);
    double worst = 0;
    // Rho comes last. At a rate of zero it has two values, since early exercise pays on only one side of that.
    const std::size_t greeks = got.size() - (asked.row.rate.at(0) == 0 ? 1 : 0);
    for (std::size_t g = 0; g < greeks; ++g) worst = std::max(worst, std::abs(got[g] - wanted[g]) / allowed[g]);
    balance.name = "Greeks";
    count(findings_.greeks, balance, {true, worst, 1, HUGE_VAL});
  }

  /// A witness's price, taken as a quote, must give back the row's volatility.
  void invert_some(const std::vector<const Asked*>& witnesses) {
    constexpr double share_inverted = 0.03;
    std::vector<std::pair<const Asked*, const Asked*>> pairs;
    for (const Asked* witness : witnesses) {
      Row row = witness->row;
      const bool only_rises = (row.payoff == "call" || row.payoff == "put") && !row.has_barrier();
      if (!random_.chance(share_inverted) || !witness->is_ok() || !only_rises || row.vol.steps.size() > 1) continue;
      if (row.model != "black_scholes" && row.model != "escrowed" && row.model != "black") continue;
      row.quote = witness->answer.value;
      row.tolerance = absent;
      pairs.emplace_back(desk_.ask(std::move(row), "auto"), witness);
    }
    const double vol_tolerance = random_.chance() ? 1e-6 : random_.log_uniform(1e-6, 1e-2);
    desk_.price(vol_tolerance);
    for (const auto& [inverted, witness] : pairs) {
      const freebound::Answer& found = inverted->answer;
      if (found.status != fb::Status::ok && found.status != fb::Status::not_converged) continue;
      // An answer's error is that of its volatility times vega, which may halve over the quote's own error.
      const double doubt = 2 * witness->answer.error * found.implied_vol_error / found.error;
      count(findings_.volatilities, {"Implied volatility", {{1, inverted}, {-1, witness}}},
            {inverted->is_ok(), std::abs(found.implied_vol - witness->row.vol.at(0)),
             found.implied_vol_error + (std::isnan(doubt) ? 1 : doubt), vol_tolerance + doubt});
    }
  }

  struct Verdict {
    bool is_ok;
    double gap, error, tolerance;
  };

  void count(Counts& counts, const Balance& balance, const Verdict& verdict) {
    const bool has_estimate = std::isfinite(verdict.gap + verdict.error);
    const Counts one{.compared = 1,
                     .not_converged = !verdict.is_ok && has_estimate,
                     .no_estimate = !verdict.is_ok && !has_estimate,
                     .contradicted = verdict.is_ok && (verdict.gap > verdict.tolerance || !has_estimate),
                     .understated = verdict.gap > verdict.error};
    counts.add(one);
    if (one.contradicted + one.understated > 0)
      describe(balance, one.contradicted > 0 ? "contradicted" : "understated", verdict);
    else if (!verdict.is_ok && examination_.lists_shortfalls)
      describe(balance, has_estimate ? "not converged" : "no estimate", verdict);
  }

  void describe(const Balance& balance, const char* fault, const Verdict& verdict) {
    const auto print = [&](const char* format, auto... values) {
      std::array<char, 512> text{};
      (void)std::snprintf(text.data(), text.size(), format, values...);
      findings_.faults += text.data();
    };
    print("%s: %s: a gap of %.3g, errors of %.3g, tolerances of %.3g\n", balance.name.c_str(), fault, verdict.gap,
          verdict.error, verdict.tolerance);
    for (const auto& [weight, asked] : balance.terms) {
      const freebound::Answer& answer = asked->answer;
      print("  %+g x %.12g +- %.2g by %s%s, which ran %s. %s\n    ", weight, answer.value, answer.error,
            std::string(asked->method).c_str(), asked->with_greeks ? " with Greeks" : "",
            std::string(answer.method).c_str(), answer.reason.c_str());
      findings_.faults += book_line(asked->row) + "\n";
    }
    if (balance.terms.front().second->row.is_on_a_surface())
      findings_.faults += book::surface_text({desk_.surface().surface, {}, desk_.surface().leverage});
  }

  const Examination& examination_;
  Random& random_;
  Desk desk_;
  std::vector<Balance> balances_;
  Findings findings_;
};

}  // namespace

Findings examine(const Examination& examination, Random& random) { return Examiner(examination, random).run(); }

}  // namespace audit
