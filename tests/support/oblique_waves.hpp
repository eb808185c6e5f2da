#pragma once

#include "support/solve.hpp"

namespace tacet::testing {

/// Along (0, 1, 1): a P wave, and an S wave that moves along x. Exact for density 1, cp 2 and cs 1.
inline const Keys oblique_waves{{"define.p", "sin(2 * pi * (y + z - 2 * sqrt(2) * t))"},
                                {"define.s", "sin(2 * pi * (y + z - sqrt(2) * t))"},
                                {"exact.velocity_x", "s"},
                                {"exact.velocity_y", "p / sqrt(2)"},
                                {"exact.velocity_z", "p / sqrt(2)"},
                                {"exact.stress_xx", "-p"},
                                {"exact.stress_yy", "-1.5 * p"},
                                {"exact.stress_zz", "-1.5 * p"},
                                {"exact.stress_yz", "-0.5 * p"},
                                {"exact.stress_xy", "-s / sqrt(2)"},
                                {"exact.stress_xz", "-s / sqrt(2)"}};

}  // namespace tacet::testing
