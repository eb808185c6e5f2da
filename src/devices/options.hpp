#pragma once

#include <optional>
#include <string>

namespace tacet {

/// kernels/shape.cl describes them.
enum class KernelShape { vectors, groups };

struct DeviceOptions {
  static constexpr int most = 8;  // StarPU sees no more

  int number = 0;                      ///< For each rank.
  std::string name{};                  ///< A part of theirs.
  std::optional<KernelShape> shape{};  ///< Without it, the one that suits each.
};

}  // namespace tacet
