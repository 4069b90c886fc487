#pragma once

// The textbook's finite differences for a call or put, as plain loops that share no code with the library.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace plain {

using Values = std::vector<double>;

enum class Variable { spot, log_spot, heat };
enum class Scheme { theta, rannacher, bdf2, tr_bdf2 };
enum class Ends { dirichlet, neumann, linearity };

struct Case {
  double side, strike, expiry, rate, yield, vol;  // side is 1 for a call, and -1 for a put
  bool is_american;
  double low, high;
  std::size_t cells, steps;
};

/// Solves for u, which is the option's value itself except on the heat equation.
class Loops {
 public:
  Values spots;

  Loops(const Case& given, Variable variable, Ends ends)
      : c_(given), is_heat_(variable == Variable::heat), ends_(ends) {
    const bool is_log = variable != Variable::spot;
    const double first = is_log ? std::log(c_.low) : c_.low;
    const double h = ((is_log ? std::log(c_.high) : c_.high) - first) / static_cast<double>(c_.cells);
    for (std::size_t i = 0; i <= c_.cells; ++i) {
      const double x = first + static_cast<double>(i) * h;
      spots.push_back(is_log ? std::exp(x) : x);
      const double second = c_.vol * c_.vol / 2 * (is_log ? 1 : x * x) / (h * h);
      const double drift = is_log ? c_.rate - c_.yield - c_.vol * c_.vol / 2 : (c_.rate - c_.yield) * x;
      below_.push_back(is_heat_ ? second : second - drift / (2 * h));
      here_.push_back(is_heat_ ? -2 * second : -2 * second - c_.rate);
      above_.push_back(is_heat_ ? second : second + drift / (2 * h));
    }
  }

  /// Returns today's value at each node.
  [[nodiscard]] Values solve(Scheme scheme, double theta) const {
    const double dt = c_.expiry / static_cast<double>(c_.steps);
    Values u(spots.size());
    for (std::size_t i = 0; i < u.size(); ++i) u[i] = payoff(i) / factor(i, 0);
    Values before = u;
    for (std::size_t n = 0; n < c_.steps; ++n) {
      const double t = static_cast<double>(n) * dt;
      Values next;
      if (scheme == Scheme::tr_bdf2) {
        constexpr double g = 2 - std::numbers::sqrt2;
        const Values middle = theta_step(u, 0.5, g * dt, t);
        next = implicit(mix(1 / (g * (2 - g)), middle, u), dt * (1 - g) / (2 - g), t + dt);
      } else if (scheme == Scheme::bdf2) {
        next = n == 0 ? theta_step(u, 1, dt, t) : implicit(mix(4.0 / 3, u, before), 2 * dt / 3, t + dt);
      } else if (scheme == Scheme::rannacher && n < 2) {
        next = theta_step(theta_step(u, 1, dt / 2, t), 1, dt / 2, t + dt / 2);
      } else {
        next = theta_step(u, theta, dt, t);
      }
      before = u;
      u = next;
    }
    for (std::size_t i = 0; i < u.size(); ++i) u[i] *= factor(i, c_.expiry);
    return u;
  }

 private:
  [[nodiscard]] double payoff(std::size_t i) const { return std::max(c_.side * (spots[i] - c_.strike), 0.0); }

  /// Returns V / u at a node and a time to expiry.
  [[nodiscard]] double factor(std::size_t i, double t) const {
    if (!is_heat_) return 1;
    const double half_variance = c_.vol * c_.vol / 2;
    const double k = (c_.rate - c_.yield) / half_variance;
    const double x = std::log(spots[i] / c_.strike);
    return c_.strike *
           std::exp(-(k - 1) / 2 * x - ((k - 1) * (k - 1) / 4 + c_.rate / half_variance) * half_variance * t);
  }

  static Values mix(double weight, Values first, const Values& second) {
    for (std::size_t i = 0; i < first.size(); ++i) first[i] = weight * first[i] + (1 - weight) * second[i];
    return first;
  }

  [[nodiscard]] Values theta_step(const Values& u, double theta, double dt, double t) const {
    Values right = u;
    for (std::size_t i = 1; i < c_.cells; ++i)
      right[i] += (1 - theta) * dt * (below_[i] * u[i - 1] + here_[i] * u[i] + above_[i] * u[i + 1]);
    return implicit(right, theta * dt, t + dt);
  }

  /// Sets u at the end `outer`, whose two neighbours are `inner` and `next`.
  void set_end(Values& u, double t, std::size_t outer, std::size_t inner, std::size_t next) const {
    const double in_the_money = payoff(outer) > 0 ? c_.side : 0;
    double slope = in_the_money * std::exp(-c_.yield * t);
    double value = slope * spots[outer] - in_the_money * c_.strike * std::exp(-c_.rate * t);
    if (c_.is_american && payoff(outer) > value) {
      value = payoff(outer);
      slope = in_the_money;
    }
    const double neighbour = u[inner] * factor(inner, t);
    if (ends_ == Ends::linearity) slope = (neighbour - u[next] * factor(next, t)) / (spots[inner] - spots[next]);
    if (ends_ != Ends::dirichlet) value = neighbour + slope * (spots[outer] - spots[inner]);
    u[outer] = value / factor(outer, t);
  }

  /// Solves u - dt L u = right at a time to expiry, by projected Gauss-Seidel.
  [[nodiscard]] Values implicit(const Values& right, double dt, double t) const {
    Values floor(right.size(), -1e300);
    for (std::size_t i = 0; c_.is_american && i < floor.size(); ++i) floor[i] = payoff(i) / factor(i, t);
    Values u = right;
    constexpr int sweeps = 150;  // The tests' steps are so short that this leaves only rounding.
    for (int sweep = 0; sweep <= (dt == 0 ? 0 : sweeps); ++sweep) {
      for (std::size_t i = 1; i < c_.cells; ++i)
        u[i] =
            std::max(floor[i], (right[i] + dt * (below_[i] * u[i - 1] + above_[i] * u[i + 1])) / (1 - dt * here_[i]));
      set_end(u, t, 0, 1, 2);
      set_end(u, t, c_.cells, c_.cells - 1, c_.cells - 2);
    }
    for (const std::size_t i : {std::size_t{0}, c_.cells}) u[i] = std::max(u[i], floor[i]);
    return u;
  }

  Case c_;
  bool is_heat_;
  Ends ends_;
  Values below_, here_, above_;  // the weights of L
};

}  // namespace plain
