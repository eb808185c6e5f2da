#pragma once

#include <starpu.h>
#include <starpu_mpi.h>

#include <array>
#include <map>
#include <vector>

#include "runtime/codelet.hpp"

namespace tacet {

/// StarPU's data handles. A cluster's are registered on first use, and live until its faces change.
class Handles {
 public:
  explicit Handles(const Scheme& scheme) : scheme_(scheme) { follow_mesh(); }
  Handles(const Handles&) = delete;
  Handles& operator=(const Handles&) = delete;
  ~Handles();

  /// No task may be running.
  void follow_mesh();

  starpu_data_handle_t operator[](const DataId& id);

  /// Of an outgoing or incoming hull. No two handles of a rank have the same.
  [[nodiscard]] starpu_mpi_tag_t tag(const DataId& id) const;

 private:
  struct OfCluster {
    std::int64_t serial = 0;
    std::vector<starpu_data_handle_t> handles;
  };

  [[nodiscard]] starpu_data_handle_t register_handle(const DataId& id) const;
  static void unregister(const OfCluster& cluster);

  const Scheme& scheme_;
  std::vector<OfCluster> clusters_;
};

}  // namespace tacet
