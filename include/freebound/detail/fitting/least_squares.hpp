#pragma once

#include <cstddef>
#include <span>

#include "freebound/detail/platform/intrinsics.hpp"
#include "freebound/detail/platform/target.hpp"

#include <unsupported/Eigen/LevenbergMarquardt>

namespace freebound_detail {

/// A sum of squares, which Eigen's Levenberg-Marquardt method minimises. The unknowns must all be of one scale.
class LeastSquares {
 public:
  struct Limits {
    double first_step;  ///< the longest, in the unknowns
    double reduction;   ///< it stops once a step takes less than this share off the sum
    double step;        ///< or is this small a share of the way from the start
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

  /// At least as many as there are unknowns.
  [[nodiscard]] virtual std::size_t residual_count() const = 0;
  /// The Jacobian is stored by columns, and comes filled with zeros; it is empty if it is not wanted.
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

  /// The problem as Eigen takes it, in the move from the start.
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
