#include "runtime/handles.hpp"

#include "runtime/buffer_pool.hpp"
#include "support/stopwatch.hpp"

namespace tacet {
namespace {

// StarPU tells an interface of no context.
BufferPool pool;
Journal* journal_of_transfers = nullptr;

void* values_on(starpu_data_handle_t handle, unsigned node) {
  return values_of(starpu_data_get_interface_on_node(handle, node));
}

/// StarPU's vector, but its memory comes from a pool. The heap would cut it up between two uses.
starpu_data_interface_ops pooled(starpu_data_interface_ops interface) {
  interface.dontcache = 1;
  interface.allocate_data_on_node = [](void* data, unsigned /*node*/) {
    auto& vector = *static_cast<starpu_vector_interface*>(data);
    vector.ptr = vector.dev_handle =
        reinterpret_cast<uintptr_t>(pool.lend(std::max<std::size_t>(vector.nx, 1)));
    return static_cast<starpu_ssize_t>(vector.allocsize);
  };
  interface.free_data_on_node = [](void* data, unsigned /*node*/) {
    pool.take_back(values_of(data));
  };
  return interface;
}

/// StarPU's vector, but each transfer is timed. So it ends before the next task starts.
starpu_data_interface_ops timed(starpu_data_interface_ops interface, bool caches) {
  static const starpu_data_copy_methods methods = [] {
    starpu_data_copy_methods made{};
    made.any_to_any = [](void* from, unsigned from_node, void* to, unsigned to_node,
                         void* /*event*/) {
      const double start = now();
      const auto& source = *static_cast<starpu_vector_interface*>(from);
      const auto& target = *static_cast<starpu_vector_interface*>(to);
      const std::size_t bytes = source.nx * source.elemsize;
      const int status =
          starpu_interface_copy(source.dev_handle, source.offset, from_node, target.dev_handle,
                                target.offset, to_node, bytes, nullptr);
      // The thread of the device makes all its transfers.
      journal_of_transfers->add_transfer(
          {starpu_worker_get_id(), from_node != STARPU_MAIN_RAM, bytes, start, now()});
      return status;
    };
    return made;
  }();
  interface.copy_methods = &methods;
  interface.dontcache = caches ? 0 : 1;
  return interface;
}

/// StarPU keeps the buffers that it has freed by their size, so there should be few sizes.
std::size_t rounded_up(std::size_t size) {
  const std::size_t unit = std::max<std::size_t>(std::bit_floor(size) / 4, 1);
  return (size + unit - 1) / unit * unit;
}

/// StarPU's vector, but a message has only the values that are in use.
template <class Interface>
Interface partly_used(Interface interface) {
  // One for all runs of a process. StarPU 1.4 forgets the earlier numbers, but goes on counting,
  // and so would write beyond its table of them.
  static const int id = starpu_data_interface_get_next_id();
  interface.interfaceid = static_cast<starpu_data_interface_id>(id);
  interface.pack_data = [](starpu_data_handle_t handle, unsigned node, void** message,
                           starpu_ssize_t* bytes) {
    const std::size_t size = sizeof(double) * Verdicts::in_use(values_on(handle, node));
    *bytes = static_cast<starpu_ssize_t>(size);
    if (message == nullptr) return 0;
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    *message = reinterpret_cast<void*>(starpu_malloc_on_node_flags(node, size, 0));
    std::memcpy(*message, values_on(handle, node), size);
    return 0;
  };
  interface.unpack_data = [](starpu_data_handle_t handle, unsigned node, void* message,
                             std::size_t bytes) {
    std::memcpy(values_on(handle, node), message, bytes);
    starpu_free_on_node_flags(node, reinterpret_cast<uintptr_t>(message), bytes, 0);
    return 0;
  };
  // StarPU 1.4 would prefer the vector's own.
  if constexpr (requires { interface.peek_data; }) interface.peek_data = nullptr;
  return interface;
}

}  // namespace

Handles::Handles(Scheme& scheme, Journal* of_transfers)
    : scheme_(scheme),
      has_devices_(of_transfers != nullptr),
      plain_interface_(has_devices_ ? timed(starpu_interface_vector_ops, false)
                                    : starpu_interface_vector_ops),
      verdict_interface_(partly_used(starpu_interface_vector_ops)),
      prediction_interface_(has_devices_ ? timed(starpu_interface_vector_ops, true)
                                         : pooled(starpu_interface_vector_ops)) {
  journal_of_transfers = of_transfers;
  // StarPU 1.4 enters an interface in a table with its first handle, and takes no lock to do so.
  starpu_vector_interface empty{};
  starpu_data_handle_t first = nullptr;
  starpu_data_register(&first, -1, &empty, &verdict_interface_);
  starpu_data_unregister_no_coherency(first);
  follow_mesh();
}

Handles::~Handles() {
  drop_all();
  pool.clear();
}

void Handles::drop_all() {
  for (OfOwner& owner : clusters_) owner.unregister();
  for (OfOwner& owner : incoming_) owner.unregister();
}

void Handles::OfOwner::unregister() {
  for (starpu_data_handle_t& handle : handles) {
    if (handle != nullptr) starpu_data_unregister_no_coherency(std::exchange(handle, nullptr));
  }
}

void Handles::follow_mesh() {
  const Mesh& mesh = scheme_.mesh();
  std::vector<OfOwner> old = std::exchange(clusters_, std::vector<OfOwner>(scheme_.clusters()));
  // The clusters that are kept are still in their order.
  for (int c = 0, first = 0; c < count(clusters_); ++c) {
    if (mesh.cluster(c).serial > newest_serial_) continue;
    while (old[first].serial != mesh.cluster(c).serial) ++first;
    clusters_[c] = std::move(old[first++]);
  }
  std::ranges::move(incoming_, std::back_inserter(old));
  incoming_.assign(mesh.incoming().size(), {});
  team::for_each(count(old), [&](int i) { old[i].unregister(); });
  for (OfOwner& owner : incoming_) owner.handles.resize(DataId::places(1));
  for (int c = 0; c < count(clusters_); ++c) {
    clusters_[c].serial = mesh.cluster(c).serial;
    clusters_[c].handles.resize(DataId::places(count(mesh.cluster(c).channels)));
    newest_serial_ = std::max(newest_serial_, clusters_[c].serial);
  }
}

void Handles::register_channels() {
  const auto register_channel = [&](int owner, int channel) {
    for (const int parity : {0, 1}) (*this)[{owner, Data::border_hulls, parity, channel}];
    if (scheme_.method().limiter() != nullptr) (*this)[{owner, Data::verdicts, 0, channel}];
  };
  team::for_each(count(clusters_) + count(incoming_), [&](int c) {
    if (c >= count(clusters_)) return register_channel(c - count(clusters_), DataId::incoming);
    for (int i = 0; i < count(scheme_.mesh().cluster(c).channels); ++i) register_channel(c, i);
  });
}

starpu_data_handle_t Handles::operator[](const DataId& id) {
  OfOwner& owner = (id.channel == DataId::incoming ? incoming_ : clusters_)[id.owner];
  starpu_data_handle_t& handle = owner.handles[id.place()];
  if (handle == nullptr) handle = register_handle(id);
  return handle;
}

starpu_data_handle_t Handles::register_handle(const DataId& id) {
  const std::span<std::byte> bytes = scheme_.memory(id);
  const bool is_lent = id.data == Data::prediction;  // StarPU allocates it for the task that writes
  starpu_vector_interface vector{};
  vector.id = STARPU_VECTOR_INTERFACE_ID;
  vector.ptr = vector.dev_handle = reinterpret_cast<uintptr_t>(bytes.data());
  vector.nx = scheme_.bytes_of(id) / sizeof(double);
  if (is_lent && has_devices_) vector.nx = rounded_up(vector.nx);
  vector.elemsize = sizeof(double);
  vector.allocsize = sizeof(double) * vector.nx;
  starpu_data_handle_t handle = nullptr;
  starpu_data_register(&handle, is_lent ? -1 : STARPU_MAIN_RAM, &vector,
                       is_lent                     ? &prediction_interface_
                       : id.data == Data::verdicts ? &verdict_interface_
                                                   : &plain_interface_);
  constexpr std::array names{"solution",   "update",      "hull",    "patches",
                             "prediction", "borderHulls", "verdicts"};
  starpu_data_set_name(handle, names[static_cast<int>(id.data)]);  // for FxT's traces
  starpu_data_set_coordinates(handle, 1, id.owner);
  return handle;
}

}  // namespace tacet
