// Each scheme with each boundary, and each tree, against the Black-Scholes closed forms. It prints Markdown tables.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstdio>
#include <freebound/one_asset.hpp>
#include <string>
#include <utility>

namespace closed_forms {
namespace {

namespace fb = freebound;

const std::array<std::pair<const char*, fb::AnyPayoff>, 5> payoffs{{{"Call", fb::Call{100}},
                                                                    {"Put", fb::Put{100}},
                                                                    {"Digital call", fb::DigitalCall{100}},
                                                                    {"Asset put", fb::AssetPut{100}},
                                                                    {"Butterfly", fb::Butterfly{80, 100, 120}}}};

template <class Scheme, class Boundary = fb::Dirichlet>
using OnHeatEquation = fb::Grid<Scheme, fb::BrennanSchwartz, Boundary, fb::HeatTransform, fb::FiniteDifferences>;

/// Returns the largest difference between two methods over many spots, since at any one an error can pass through zero.
template <class Method, class Reference = fb::Formula>
double worst_error(const fb::AnyPayoff& payoff, const Method& method, const Reference& reference = {}) {
  const fb::AnyOption option{payoff, fb::European{1.0}};
  double worst = 0;
  for (int spot = 80; spot <= 125; spot += 3) {
    const fb::BlackScholes market{.spot = 1.0 * spot, .rate = 0.05, .yield = 0.02, .vol = 0.25};
    worst =
        std::max(worst, std::abs(fb::price(option, market, method).value - fb::price(option, market, reference).value));
  }
  return worst;
}

void print_heading(const char* caption) {
  std::printf("\n%s\n\n| Method |", caption);
  for (const auto& [title, payoff] : payoffs) std::printf(" %s |", title);
  std::printf("\n|---|---|---|---|---|---|\n");
}

template <class Method>
void print_errors(const std::string& name, const Method& method) {
  std::printf("| %s |", name.c_str());
  for (const auto& [title, payoff] : payoffs) std::printf(" %.1e |", worst_error(payoff, method));
  std::printf("\n");
}

/// Prints each error at a size of 400, and its order from the error at 100.
template <std::invocable<int> MethodOfSize, class Reference = fb::Formula>
void print_orders(const std::string& name, const MethodOfSize& method_of_size, const Reference& reference = {}) {
  constexpr int coarse = 100, fine = 400;
  std::printf("| %s |", name.c_str());
  for (const auto& [title, payoff] : payoffs) {
    const double before = worst_error(payoff, method_of_size(coarse), reference);
    const double error = worst_error(payoff, method_of_size(fine), reference);
    std::printf(" %.0e (%.1f) |", error, std::log(before / error) / std::log(fine / coarse));
  }
  std::printf("\n");
}

template <class Visit>
void for_each_scheme(const Visit& visit) {
  visit("Explicit", fb::Explicit{});
  visit("Implicit", fb::Implicit{});
  visit("CrankNicolson", fb::CrankNicolson{});
  visit("Rannacher", fb::Rannacher{});
  visit("Bdf2", fb::Bdf2{});
  visit("TrBdf2", fb::TrBdf2{});
}

void print_boundaries() {
  print_heading("On the domain from 60 to 165, with 100 cells and 800 steps:");
  for_each_scheme([]<class Scheme>(const std::string& name, Scheme /*scheme*/) {
    const auto print = [&]<class Boundary>(const char* condition, Boundary /*boundary*/) {
      print_errors(name + ", " + condition,
                   OnHeatEquation<Scheme, Boundary>{.space_steps = 100, .time_steps = 800, .domain = {{60, 165}}});
    };
    print("Dirichlet", fb::Dirichlet{});
    print("Neumann", fb::Neumann{});
    print("Linearity", fb::Linearity{});
  });
}

void print_time() {
  print_heading("In time alone: 400 steps on 100 cells, against the same cells with 5000 steps of TrBdf2:");
  for_each_scheme([]<class Scheme>(const std::string& name, Scheme /*scheme*/) {
    print_orders(
        name,
        [](int steps) {
          return OnHeatEquation<Scheme>{100, steps};
        },
        OnHeatEquation<fb::TrBdf2>{100, 5000});
  });
}

template <class Space>
void print_space(const std::string& name) {
  print_orders(name, [](int cells) {
    return fb::Grid<fb::TrBdf2, fb::BrennanSchwartz, fb::Dirichlet, fb::LogSpot, Space>{cells, 1000};
  });
}

/// Leisen and Reimer's lattice needs an odd number of steps.
template <class Tree>
void print_tree(const std::string& name) {
  print_orders(name, [](int steps) { return Tree{.steps = steps + 1}; });
}

void print_tables() {
  std::printf(
      "Each entry is the worst error over spots from 80 to 125. In brackets is its order, from a quarter of the "
      "size.\n");
  print_boundaries();
  print_time();
  print_heading("In space alone: 400 cells, with 1000 steps of TrBdf2:");
  print_space<fb::FiniteDifferences>("FiniteDifferences");
  print_space<fb::LinearElements>("LinearElements");
  print_space<fb::CompactDifferences>("CompactDifferences");
  print_heading("Trees of 401 steps, not smoothed:");
  print_tree<fb::Binomial<fb::CoxRossRubinstein>>("CoxRossRubinstein");
  print_tree<fb::Binomial<fb::JarrowRudd>>("JarrowRudd");
  print_tree<fb::Binomial<fb::EqualProbabilities>>("EqualProbabilities");
  print_tree<fb::Binomial<fb::EqualJumps>>("EqualJumps");
  print_tree<fb::Binomial<fb::LeisenReimer>>("LeisenReimer");
  print_tree<fb::Trinomial>("Trinomial");
}

}  // namespace
}  // namespace closed_forms

int main() { closed_forms::print_tables(); }
