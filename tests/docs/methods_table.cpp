// Prints the manual's table of which method prices what, from the library's own rules. methods_table.py compares it
// with docs/methods.md, or writes it there.

#include <algorithm>
#include <freebound/freebound.hpp>
#include <iostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace manual {

namespace fb = freebound;
namespace feature = fb::detail::feature;
using fb::detail::Features, fb::detail::features_of, fb::detail::MethodRules, fb::detail::rules_of;

/// A public method, and the rules of the ways in which it may work.
struct Method {
  std::string name;
  std::vector<MethodRules> ways;
  Features features = 0;

  [[nodiscard]] bool takes(Features problem) const {
    return std::any_of(ways.begin(), ways.end(), [all = problem | features](MethodRules rules) {
      return is_offered(rules, all) && refusal(rules, all).empty();
    });
  }
};

std::vector<Method> methods_under(Features model) {
  using Monotone = fb::Grid<fb::Implicit>;
  const bool is_nonlinear = (model & feature::nonlinear) != 0;
  return {{"`Formula`", {rules_of<fb::Formula>}},
          {"`Integral`", {rules_of<fb::Integral>, rules_of<fb::detail::DatedIntegral>}},
          {"`FrontFixing`", {rules_of<fb::FrontFixing>}, features_of<fb::FrontFixing>},
          {"`FrontTracking`", {rules_of<fb::FrontTracking>}, features_of<fb::FrontTracking>},
          {"trees", {rules_of<fb::Trinomial>}},
          {is_nonlinear ? "`Grid<Implicit>`" : "`Grid`",
           {rules_of<fb::Grid<>>, rules_of<fb::detail::SpotAsSecondState>},
           is_nonlinear ? features_of<Monotone> : features_of<fb::Grid<>>},
          {"`GridNd`", {rules_of<fb::GridNd<>>}}};
}

/// A change to a problem that `has` some features. If a method then refuses it, the words go beside that method.
struct Variation {
  std::string_view words;
  Features has, removed, added;
};

/// In each list the first variation that is refused implies the later ones.
const std::vector<std::vector<Variation>>& variations() {
  using namespace feature;
  static const std::vector<std::vector<Variation>> lists{
      {{"calls and puts", option | vanilla, vanilla, digital},
       {"digitals", option | digital, digital, 0},
       {"built-in payoffs", vanilla, vanilla, callable}},
      {{"European", barrier, european, american}, {"European", lookback, european, american}},
      {{"no fixings", barrier, 0, fixings}, {"no fixings", lookback, 0, fixings}},
      {{"no window", barrier, 0, window},
       {"no window under `Bates`", barrier | two_states | stochastic_variance, 0, window | jumps}},
      {{"no curves or dividends", black_scholes, 0, curves_or_dividends},
       {"no cash dividends", 0, 0, curves_or_dividends | cash_dividends}},
      {{"`rate_rho` 0", three_states | stochastic_variance, 0, correlated_rate}},
      {{"no Greeks", 0, 0, greeks}}};
  return lists;
}

/// The methods that take a problem, each with its restrictions. With `is_any_payoff`, the payoff is varied too.
std::string cell_for(Features problem, bool is_any_payoff) {
  const bool has_no_dividends = (problem & (feature::signed_state | feature::several_assets)) != 0;
  std::string cell;
  for (const Method& method : methods_under(problem)) {
    if (!method.takes(problem)) continue;
    std::string limits;
    for (std::size_t k = is_any_payoff ? 0 : 1; k < variations().size(); ++k) {
      const auto is_refused = [&](const Variation& change) {
        const Features added =
            change.added & ~(has_no_dividends ? feature::cash_dividends | feature::curves_or_dividends : 0);
        const bool is_about_bates = (added & feature::jumps) != 0;
        if (is_about_bates && (problem & feature::levered) != 0) return false;
        return (problem & change.has) == change.has && !method.takes((problem & ~change.removed) | added);
      };
      const auto first = std::find_if(variations()[k].begin(), variations()[k].end(), is_refused);
      if (first != variations()[k].end()) limits += (limits.empty() ? " (" : "; ") + std::string(first->words);
    }
    cell += (cell.empty() ? "" : ", ") + method.name + limits + (limits.empty() ? "" : ")");
  }
  return cell;
}

/// Pairs of a list of names and what they have in common.
using Groups = std::vector<std::pair<std::string, std::string>>;

void add_to(Groups& groups, const std::string& name, const std::string& shared) {
  const auto same =
      std::find_if(groups.begin(), groups.end(), [&](const auto& group) { return group.second == shared; });
  if (same != groups.end())
    same->first += ", " + name;
  else if (!shared.empty())
    groups.emplace_back(name, shared);
}

/// A model's lines of the table, without their first cell.
std::string lines_for(Features model) {
  using namespace feature;
  struct Contract {
    std::string name;
    Features features;
    bool is_any_payoff;
  };
  const Features plain = (model & several_assets) != 0 ? basket : option;
  const Features by_path = (model & black_scholes) != 0 ? 0 : path_variable;
  const std::vector<Contract> contracts{
      {"European", plain | european | vanilla, true},
      {"American call or put", plain | american | vanilla, false},
      {"other American", plain | american | (plain == basket ? callable : digital), true},
      {"Bermudan", plain | bermudan | vanilla, true},
      {"perpetual call or put", option | perpetual | vanilla, false},
      {"knock-out", option | european | vanilla | barrier, true},
      {"knock-in", option | european | vanilla | barrier | knock_in, true},
      {"compound", option | european | vanilla | compound, false},
      {"`Structured`", structured | european | callable, false},
      {"`TwoFactorStructured`", two_state_structured | european | callable, false},
      {"`Structured` on several assets", plain == basket ? joint_structured | european | callable : 0, false},
      {"`PathStructured`", path_structured | european | path_variable, false},
      {"forward start", forward_start | european | path_variable, false},
      {"Asian with early exercise", asian | bermudan | fixings | path_variable, false},
      {"arithmetic Asian", asian | european | by_path, false},
      {"geometric Asian", asian | european | geometric_mean | by_path, false},
      {by_path != 0 ? "lookback with fixings" : "lookback",
       lookback | european | (by_path != 0 ? by_path | fixings : 0), false}};
  Groups groups;
  for (const Contract& contract : contracts)
    add_to(groups, contract.name, cell_for(contract.features | model, contract.is_any_payoff));
  // This narrower kind of knock-out needs a line only where it has a method that the others lack.
  if (const std::string cell = cell_for(option | american | vanilla | barrier | model, false);
      cell.find("Front") != std::string::npos)
    add_to(groups, "American knock-out call or put", cell);
  std::string lines;
  for (const auto& [names, methods] : groups)
    lines.append(lines.empty() ? "" : "| ").append("| " + names).append(" | " + methods + " |\n");
  return lines;
}

template <class... Models>
void print(fb::detail::TypeList<Models...> /*models*/) {
  std::vector<std::pair<std::string_view, Features>> models{
      {fb::detail::type_name<Models>, features_of<fb::detail::Canonical<Models>>}...};
  models.insert(models.end(), {{"BlackScholes", features_of<fb::detail::Canonical<fb::BlackScholes>>},
                               {"LocalVol", features_of<fb::detail::Canonical<fb::Cev>>},
                               {"Diffusion", features_of<fb::Diffusion>},
                               {"TwoFactor", features_of<fb::TwoFactor>}});
  // What four or more assets take depends on their number, and has a table of its own in docs/exotics.md.
  std::erase_if(models, [](const auto& model) { return (model.second & feature::many_assets) != 0; });
  // Black-Scholes comes first, and then the others by their number of states.
  const auto rank = [](const auto& model) {
    const Features states = model.second & (feature::several_assets | feature::three_states | feature::two_states);
    return std::pair((model.second & feature::black_scholes) != 0 ? 0 : 1 + states, model.first);
  };
  std::sort(models.begin(), models.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  Groups groups;
  for (const auto& [name, features] : models) add_to(groups, "`" + std::string(name) + "`", lines_for(features));
  std::cout << "| Model | Contract | Methods |\n|---|---|---|\n";
  for (const auto& [names, lines] : groups) std::cout << "| " << names << ' ' << lines;
}

}  // namespace manual

int main() { manual::print(freebound::detail::BuiltInModels{}); }
