// A program that uses Eigen itself, and is built for another processor than freebound::compiled is. It has its own copy
// of the factorisation that the fit of a surface uses.

#include <cmath>
#include <freebound/quotes.hpp>

#include <Eigen/QR>

int main() {
  namespace fb = freebound;
  // It is not const, so that the factorisation's constructor is the very one that the fit calls.
  Eigen::MatrixXd matrix = 2 * Eigen::MatrixXd::Identity(20, 20);
  const Eigen::VectorXd halves = Eigen::ColPivHouseholderQR<Eigen::MatrixXd>(matrix).solve(Eigen::VectorXd::Ones(20));

  const fb::BlackScholes market{.spot = 100, .vol = 0.25};
  fb::OptionChain chain{{.spot = market.spot}, fb::Style::european};
  for (int strike = 80; strike <= 120; strike += 5) {
    for (const fb::Right right : {fb::Right::call, fb::Right::put}) {
      const double value = fb::price(fb::AnyOption{fb::AnyPayoff(right, strike), fb::European{0.5}}, market).value;
      chain.quotes.push_back({right, static_cast<double>(strike), 0.5, value - 0.01, value + 0.01});
    }
  }
  const double vol = fb::black_vol(fb::fit_surface(chain).smiles.front(), 100);
  return std::abs(vol - market.vol) < 1e-3 && std::abs(halves.sum() - 10) < 1e-12 ? 0 : 1;
}
