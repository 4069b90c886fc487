#pragma once

// Nonlinear least squares for the surface fit and the Heston calibration: a thin wrapper around Eigen's
// Levenberg-Marquardt method.

#include <cstddef>
#include <span>

#include "freebound/detail/platform/intrinsics.hpp"
#include "freebound/detail/platform/target.hpp"

#include <unsupported/Eigen/LevenbergMarquardt>

namespace freebound_detail {

/// A sum of squared residuals to minimise. The unknowns must all be of similar scale.
class LeastSquares {
 public:
  struct Limits {
    double first_step;  ///< the longest first step, in units of the unknowns
    double reduction;   ///< the search stops once a step reduces the sum by less than this fraction
    double step;        ///< it also stops once a step is below this fraction of the distance from the start
    int evaluations;
  };
  struct Outcome {
    int iterations;
    bool has_converged;
  };

  LeastSquares() = default;
  LeastSquares(const LeastSquares&) = delete;
  LeastSquares& operator=(const LeastSquares&) = delete;
  virtual ~LeastSquares() = default;

  /// The number of residuals, which must be at least the number of unknowns.
  [[nodiscard]] virtual std::size_t residual_count() const = 0;
  /// Fills the residuals and the Jacobian. The Jacobian is stored by columns and arrives filled with zeros; it is empty
  /// if it is not wanted.
  virtual void evaluate(std::span<const double> unknowns, std::span<double> residuals, std::span<double> jacobian) = 0;

  FREEBOUND_ONE_COPY Outcome minimise(std::span<double> unknowns, const Limits& limits) {
    Eigen::Map<Vector> start(unknowns.data(), static_cast<Eigen::Index>(unknowns.size()));
    Moved moved{{static_cast<int>(unknowns.size()), static_cast<int>(residual_count())}, *this, start};
    Eigen::LevenbergMarquardt<Moved> method(moved);
    method.setExternalScaling(true);
    method.diag().setOnes(start.size());
    method.setFactor(limits.first_step);
    method.setFtol(limits.reduction);
    method.setXtol(limits.step);
    method.setMaxfev(limits.evaluations);
    Vector move = Vector::Zero(start.size());
    method.minimize(move);
    start += move;
    return {static_cast<int>(method.njev()), method.info() == Eigen::Success};
  }

 private:
  using Vector = Eigen::VectorXd;

  /// The problem in the form that Eigen takes. Its unknown is the move from the starting point.
  struct Moved : Eigen::DenseFunctor<double> {
    LeastSquares& problem;
    Vector start;

    int operator()(const Vector& move, Vector& residuals) const {
      const Vector unknowns = start + move;
      problem.evaluate(view(unknowns), view(residuals), {});
      return 0;
    }

    int df(const Vector& move, Eigen::MatrixXd& jacobian) const {
      const Vector unknowns = start + move;
      Vector residuals(values());
      problem.evaluate(view(unknowns), view(residuals), view(jacobian.setZero()));
      return 0;
    }

    template <class Dense>
    static auto view(Dense& dense) -> std::span<std::remove_pointer_t<decltype(dense.data())>> {
      return {dense.data(), static_cast<std::size_t>(dense.size())};
    }
  };
};

}  // namespace freebound_detail
