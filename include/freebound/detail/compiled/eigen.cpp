// A part of freebound::compiled: Eigen's FFT and sparse LU.

#include "freebound/detail/compiled/own_eigen.inc"
#include "freebound/detail/platform/prologue.inc"

#include "freebound/detail/grids/splitting/sparse_lu.hpp"
#include "freebound/detail/numerics/fft_convolution.hpp"

namespace freebound::FREEBOUND_DETAIL {
template Owned<Convolution> make_convolution<double>();
}  // namespace freebound::FREEBOUND_DETAIL

namespace freebound_detail {
template std::unique_ptr<SparseSystem> make_sparse_system<double>(std::span<const SparseSystem::Entry>, int);
}  // namespace freebound_detail
