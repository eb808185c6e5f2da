#pragma once

#include <starpu.h>

#include "state/scheme.hpp"

namespace tacet {

inline void* values_of(void* vector) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return reinterpret_cast<void*>(STARPU_VECTOR_GET_PTR(vector));
}

/// StarPU's data handles. A cluster's live until its faces change.
class Handles {
 public:
  explicit Handles(Scheme& scheme);
  Handles(const Handles&) = delete;
  Handles& operator=(const Handles&) = delete;
  ~Handles();

  /// No task may be running.
  void follow_mesh();

  /// After this, threads may ask at the same time, if each submits for another cluster.
  void register_channels();

  starpu_data_handle_t operator[](const DataId& id);

 private:
  struct OfOwner {
    std::int64_t serial = -1;
    std::vector<starpu_data_handle_t> handles;

    void unregister();
  };

  [[nodiscard]] starpu_data_handle_t register_handle(const DataId& id);

  Scheme& scheme_;
  starpu_data_interface_ops verdict_interface_;
  starpu_data_interface_ops prediction_interface_;
  std::int64_t newest_serial_ = -1;
  std::vector<OfOwner> clusters_;
  std::vector<OfOwner> incoming_;
};

}  // namespace tacet
