#pragma once

#include <starpu.h>

#include "runtime/journal.hpp"

namespace tacet {

/// On a device, that is its `cl_mem`.
inline void* values_of(void* vector) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return reinterpret_cast<void*>(STARPU_VECTOR_GET_DEV_HANDLE(vector));
}

/// StarPU's data handles. A cluster's live until its faces change.
class Handles {
 public:
  /// With devices, the journal is told of each transfer.
  explicit Handles(Scheme& scheme, Journal* of_transfers = nullptr);
  Handles(const Handles&) = delete;
  Handles& operator=(const Handles&) = delete;
  ~Handles();

  /// No task may be running.
  void follow_mesh();

  /// Unregisters all of them. They are registered again when they are asked for.
  void drop_all();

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
  bool has_devices_;
  starpu_data_interface_ops plain_interface_;
  starpu_data_interface_ops verdict_interface_;
  starpu_data_interface_ops prediction_interface_;
  std::int64_t newest_serial_ = -1;
  std::vector<OfOwner> clusters_;
  std::vector<OfOwner> incoming_;
};

}  // namespace tacet
