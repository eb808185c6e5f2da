// Include this before any module of Eigen.
#pragma once

// The first to include the header of AVX-512 must silence GCC 12's false warnings in it.
#include "tacet/detail/simd.hpp"

#include <Eigen/Core>
