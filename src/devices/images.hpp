#pragma once

#include "methods/face_format.hpp"
#include "state/discretisation.hpp"

namespace tacet {

/// A boundary beyond which each field of the face state is that inside, its negative, or 0.
struct Image {
  std::vector<double> signs;
  FluxChoice choice;
};

/// Empty for any other boundary. Only the CPU has those.
std::optional<Image> image_on(int side, const Problem& problem, const Discretisation& method,
                              const FaceFormat& format);

}  // namespace tacet
