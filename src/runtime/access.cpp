#include "runtime/access.hpp"

namespace tacet {

std::span<const Access> accesses_of(const Scheme& scheme, const Codelet& codelet,
                                    const Task& task) {
  thread_local std::vector<Access> list;
  list.clear();
  const Site site = scheme.site(task.cluster);
  for (const Claim& claim : codelet.claims) {
    const Data data = claim.data;
    for (int i = 0; i < claim.buffers(site, task); ++i) {
      if (!claim.on_borders()) {
        list.push_back({{task.cluster, data}, claim.modifies});
      } else if (claim.modifies) {
        const int parity = data == Data::border_hulls ? task.predicted->parity() : 0;
        const Channel& channel = site.cluster.channels[i];
        list.push_back(
            {{task.cluster, data, parity, i}, true, channel.remote() ? &channel : nullptr});
      } else {
        const int parity = data == Data::border_hulls ? task.step.parity() : 0;
        const Border& border = site.cluster.borders[i];
        list.push_back(
            {{border.peer, data, parity, border.remote ? DataId::incoming : border.peer_channel},
             false,
             border.remote ? &scheme.mesh().incoming()[border.peer] : nullptr});
      }
    }
  }
  return list;
}

std::vector<Access> receives_like(const Mesh& mesh, const Access& send) {
  std::vector<Access> list;
  for (const Channel& channel : mesh.incoming())
    list.push_back(
        {{count(list), send.id.data, send.id.parity, DataId::incoming}, false, &channel});
  return list;
}

std::size_t message_size(const Discretisation& method, const Access& send, const void* buffer) {
  return send.id.data == Data::verdicts ? Verdicts::in_use(buffer)
                                        : HullsOut::size(method, *send.remote);
}

}  // namespace tacet
