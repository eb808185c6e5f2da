#pragma once

#include "methods/face_format.hpp"
#include "state/discretisation.hpp"

namespace tacet {

/// The sizes and operators of a method, in OpenCL C.
std::string constants_of(const Discretisation& method, const FaceFormat& format);

std::string table_of(const std::string& name, std::span<const double> values);
std::string table_of(const std::string& name, std::span<const int> values);

}  // namespace tacet
