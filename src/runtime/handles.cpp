#include "runtime/handles.hpp"

#include <utility>

namespace tacet {
namespace {

std::span<double> whole(const Records& records) {
  return {records.buffer().data(), records.buffer().size()};
}

std::span<double> values_of(const Scheme& scheme, const DataId& id) {
  const ClusterData& data = scheme.data(id.cluster);
  switch (id.data) {
    case Data::solution:
      return whole(data.solution);
    case Data::update:
      return whole(data.update);
    case Data::hull:
      return whole(data.hull);
    case Data::faces:
      return whole(data.sent[id.parity]);
    case Data::outgoing:
      return scheme.outgoing({id.cluster, id.border}, id.parity);
    case Data::incoming:
      return scheme.incoming({id.cluster, id.border}, id.parity);
    case Data::halo:
      break;  // it has another size each step, so its handle only orders tasks
  }
  return {};
}

}  // namespace

Handles::~Handles() {
  for (const OfCluster& cluster : clusters_) unregister(cluster);
}

void Handles::unregister(const OfCluster& cluster) {
  for (starpu_data_handle_t handle : cluster.handles) {
    if (handle != nullptr) starpu_data_unregister_no_coherency(handle);
  }
}

void Handles::follow_mesh() {
  std::map<std::int64_t, OfCluster> old;
  for (OfCluster& cluster : std::exchange(clusters_, {})) old[cluster.serial] = std::move(cluster);
  for (const Cluster& cluster : scheme_.mesh().clusters()) {
    auto kept = old.extract(cluster.serial);
    clusters_.push_back(kept ? std::move(kept.mapped()) : OfCluster{cluster.serial, {}});
  }
  for (const auto& [serial, cluster] : old) unregister(cluster);
}

starpu_data_handle_t Handles::operator[](const DataId& id) {
  // Only the last two kinds of data come once a border.
  const int place = 2 * (static_cast<int>(id.data) + 2 * id.border) + id.parity;
  std::vector<starpu_data_handle_t>& handles = clusters_[id.cluster].handles;
  if (place >= count(handles)) handles.resize(place + 1);
  if (handles[place] == nullptr) handles[place] = register_handle(id);
  return handles[place];
}

starpu_mpi_tag_t Handles::tag(const DataId& id) const {
  const Border& border = scheme_.mesh().cluster(id.cluster).borders[id.border];
  const int from = id.data == Data::outgoing ? ranks::rank() : border.rank;
  const int to = id.data == Data::outgoing ? border.rank : ranks::rank();
  return ((starpu_mpi_tag_t{2} * border.tag + id.parity) * ranks::size() + from) * ranks::size() +
         to;
}

starpu_data_handle_t Handles::register_handle(const DataId& id) const {
  starpu_data_handle_t handle = nullptr;
  const std::span<double> values = values_of(scheme_, id);
  if (values.empty()) {
    starpu_void_data_register(&handle);
    return handle;
  }
  starpu_vector_data_register(&handle, STARPU_MAIN_RAM, reinterpret_cast<uintptr_t>(values.data()),
                              values.size(), sizeof(double));
  if (id.data == Data::outgoing || id.data == Data::incoming) {
    const int other = scheme_.mesh().cluster(id.cluster).borders[id.border].rank;
    starpu_mpi_data_register(handle, tag(id), id.data == Data::outgoing ? ranks::rank() : other);
  }
  return handle;
}

}  // namespace tacet
