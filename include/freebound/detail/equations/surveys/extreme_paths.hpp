#pragma once

// Estimates how far the state of a caller's own model can move, so that the mesh can be made wide enough. By the theory
// of large deviations, a path that solves
//
//     dx/dt = drift(x, t) + vol(x, t) u(t),    with  Int u^2 dt = k^2,
//
// is about as unlikely as a normal variable that is k standard deviations from its mean. The control u is called the
// push. It is spent over a window of time, partly evenly and partly in proportion to the vol. The window is the whole
// life for a state that diffuses freely, and is shorter for one that reverts to a mean. The best of the windows tried
// reaches at least 88% as far as the optimal push would.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "freebound/detail/equations/surveys/process.hpp"
#include "freebound/detail/numerics/function_ref.hpp"
#include "freebound/detail/numerics/lanes.hpp"
#include "freebound/detail/numerics/sorting.hpp"

namespace freebound::FREEBOUND_DETAIL::equations {

inline constexpr double push_efficiency = 0.88;

template <std::size_t N>
class ExtremePaths {
  using Point = typename Process<N>::Point;

 public:
  /// The extent of all the paths whose push has a given size k.
  struct Bundle {
    std::array<Interval, N> range;
    std::array<Interval, N> offset{};  ///< their distances from the mean path, at the ends of the windows
    double weight = 1;                 ///< the contract's largest discounted size at those ends, over its scale
  };

  // These describe the mean path, which is the path with no push.
  std::array<Interval, N> mean_range;
  Point travel{};  ///< the path's length along each state
  Point mean_end{};
  Point pull{};          ///< each state's rate of mean reversion, -d(drift)/dx, integrated over time
  double reversion = 0;  ///< the integral of the largest magnitude among those rates and the discount rate

  /// `steps` are the times at which the coefficients jump. The paths are confined to `domain`.
  FREEBOUND_COLD ExtremePaths(const Process<N>& process, const Point& start, const std::array<Interval, N>& domain,
                              double expiry, Span<const double> steps)
      : process_(process), start_(start), domain_(domain), expiry_(expiry), steps_(steps) {
    for (std::size_t k = 0; k < N; ++k) mean_range[k] = {start[k], start[k]};
    follow_mean_path();
    constexpr double shortest = 1.0 / 4096;
    constexpr double forgetting = 4;  // The best window lasts 1.26 times the time scale of mean reversion.
    for (double share = 1; share >= 0.25 || (share * reversion > 0.5 && share >= shortest); share /= 2) {
      for (int place = 0; place < (share < 1 ? 3 : 1); ++place)
        add_window(expiry * (1 - share) * place / 2, expiry * share);
      // A state that reverts forgets an earlier push, so it goes furthest at the time when its mean does.
      for (const double time : times_of_extremes_) {
        if (time > expiry * share && time < expiry && share * reversion < forgetting)
          add_window(time - expiry * share, expiry * share);
      }
    }
  }

  /// Follows the paths for k = `deviations`. size(x) is the contract's size at x, as a multiple of its scale.
  [[nodiscard]] Bundle bundle(double deviations, FunctionRef<double(const Point&)> size) const {
    constexpr std::size_t directions = N == 1 ? 2 : 12;
    Bundle result{mean_range};
    for (const Window& window : windows_) {
      for (std::size_t direction = 0; direction < directions; ++direction) {
        const double angle = 2 * std::numbers::pi * static_cast<double>(direction) / directions;
        Point push{deviations * std::cos(angle)};
        if constexpr (N == 2) push[1] = deviations * std::cos(angle - std::acos(process_.correlation));
        Path path = window.first;
        for (std::size_t j = 0; j + 1 < window.times.size(); ++j) {
          Point u = push;
          for (std::size_t k = 0; k < N; ++k) u[k] *= window.shape[j][k];
          advance(path, window.times[j], window.times[j + 1], u);
          for (std::size_t k = 0; k < N; ++k) result.range[k] = result.range[k].joined({path.x[k], path.x[k]});
        }
        for (std::size_t k = 0; k < N; ++k) {
          const double offset = path.x[k] - window.mean_end[k];
          result.offset[k] = result.offset[k].joined({offset, offset});
        }
        result.weight = std::max(result.weight, std::exp(std::min(-path.discount, 300.0)) * size(path.x));
      }
    }
    return result;
  }

  [[nodiscard]] Bundle bundle(double deviations) const {
    return bundle(deviations, [](const Point& /*x*/) { return 0.0; });
  }

 private:
  struct Path {
    Point x;
    double discount = 0;  // the integral of the discount rate so far
  };

  struct Window {
    Array<double> times;
    Array<Point> shape;  // the push in each time step, scaled so that its square integrates to 1
    Path first;
    Point mean_end;
  };

  [[nodiscard]] Array<double> times_between(double from, double to) const {
    constexpr int even_steps = 24;
    Array<double> times;
    for (int j = 0; j <= even_steps; ++j) times.push_back(from + (to - from) * j / even_steps);
    for (const double step : steps_) {
      if (step > from && step < to) times.push_back(step);
    }
    sort_ascending(times);
    return times;
  }

  FREEBOUND_COLD void follow_mean_path() {
    const Array<double> times = times_between(0, expiry_);
    Path path{start_};
    for (std::size_t j = 0; j + 1 < times.size(); ++j) {
      const Point before = path.x;
      const double middle = (times[j] + times[j + 1]) / 2;
      advance(path, times[j], times[j + 1], {});
      double fastest = std::abs(process_.discount(path.x, middle));
      for (std::size_t k = 0; k < N; ++k) {
        travel[k] += std::abs(path.x[k] - before[k]);
        if (!mean_range[k].holds(path.x[k])) times_of_extremes_[2 * k + (path.x[k] > before[k] ? 1 : 0)] = times[j + 1];
        mean_range[k] = mean_range[k].joined({path.x[k], path.x[k]});
        Point beside = path.x;
        const double step = 1e-3 * (std::abs(path.x[k]) + process_.vol[k](path.x, middle) * std::sqrt(expiry_));
        beside[k] = domain_[k].nearest(beside[k] + (domain_[k].holds(beside[k] + step) ? step : -step));
        const double slope = (process_.drift[k].unchecked(beside, middle) - process_.drift[k](path.x, middle)) / step;
        if (!is_finite(slope)) continue;
        fastest = std::max(fastest, std::abs(slope));
        pull[k] -= slope * (times[j + 1] - times[j]);
      }
      reversion += fastest * (times[j + 1] - times[j]);
    }
    mean_end = path.x;
  }

  FREEBOUND_COLD void add_window(double from, double length) {
    constexpr double even_share = 0.3;  // the size of the push's even part, relative to the part that follows the vol
    Path path{start_};
    const Array<double> before = times_between(0, from);
    for (std::size_t j = 0; j + 1 < before.size(); ++j) advance(path, before[j], before[j + 1], {});
    Window window{times_between(from, std::min(from + length, expiry_)), {}, path, {}};
    const Array<double>& times = window.times;
    for (std::size_t j = 0; j + 1 < times.size(); ++j) {
      advance(path, times[j], times[j + 1], {});
      Point& vols = window.shape.push_back({});
      for (std::size_t k = 0; k < N; ++k) vols[k] = process_.vol[k](path.x, (times[j] + times[j + 1]) / 2);
    }
    window.mean_end = path.x;
    for (std::size_t k = 0; k < N; ++k) {
      const auto norm = [&] {
        double sum = 0;
        for (std::size_t j = 0; j < window.shape.size(); ++j)
          sum += square(window.shape[j][k]) * (times[j + 1] - times[j]);
        return std::sqrt(sum);
      };
      const double even = norm() > 0 ? even_share * norm() / std::sqrt(length) : 1;
      for (Point& shape : window.shape) shape[k] += even;
      const double total = norm();
      for (Point& shape : window.shape) shape[k] /= total;
    }
    windows_.push_back(std::move(window));
  }

  /// Integrates a path by Heun's method, halving any step within which the velocity changes much.
  void advance(Path& path, double from, double to, const Point& push) const {
    constexpr double shortest = 1.0 / 256;
    constexpr double most_change = 0.3;
    for (double done = 0, share = 1; done < 1 && to > from;) {
      share = std::min(share, 1 - done);
      const double dt = (to - from) * share;
      const double time = from + (to - from) * done + dt / 2;
      Point velocity{};
      Point negligible{};
      Point trial{};
      for (std::size_t k = 0; k < N; ++k) {
        const double vol = process_.vol[k](path.x, time);
        velocity[k] = process_.drift[k](path.x, time) + vol * push[k];
        negligible[k] = 0.02 * vol * (std::abs(push[k]) + 1 / std::sqrt(expiry_));
        trial[k] = domain_[k].nearest(path.x[k] + dt * velocity[k]);
      }
      Point change{};
      bool is_gentle = true;
      for (std::size_t k = 0; k < N; ++k) {
        const double vol = process_.vol[k].unchecked(trial, time);
        change[k] = process_.drift[k].unchecked(trial, time) + vol * push[k] - velocity[k];
        if (!is_finite(change[k])) change[k] = 0, is_gentle = false;
        is_gentle &= std::abs(change[k]) <= most_change * std::abs(velocity[k]) + negligible[k];
      }
      if (!is_gentle && share > shortest) {
        share /= 2;
        continue;
      }
      path.discount += dt * process_.discount(path.x, time) / 2;
      for (std::size_t k = 0; k < N; ++k) {
        // If even the shortest step is too long, a decaying velocity is treated implicitly, which keeps it stable.
        const double damping = change[k] * velocity[k] < 0 ? -change[k] / velocity[k] : 0;
        const double mean_velocity = is_gentle ? velocity[k] + change[k] / 2 : velocity[k] / (1 + damping);
        path.x[k] = domain_[k].nearest(path.x[k] + dt * mean_velocity);
      }
      path.discount += dt * process_.discount(path.x, time) / 2;
      done += share;
      share *= 2;
    }
  }

  const Process<N>& process_;
  Point start_;
  std::array<Interval, N> domain_;
  double expiry_;
  Span<const double> steps_;
  std::array<double, 2 * N> times_of_extremes_{};  // when the mean of each state is lowest and highest
  std::vector<Window> windows_;
};

}  // namespace freebound::FREEBOUND_DETAIL::equations
