#include "runtime/access.hpp"

namespace tacet {
namespace {

int parity_of(Data data, const Step& step, Pace neighbours) {
  return data == Data::border_hulls ? step.parity(neighbours) : 0;
}

}  // namespace

DataNumbers::DataNumbers(const Mesh& mesh) : clusters_(count(mesh.clusters())) {
  for (const Cluster& cluster : mesh.clusters())
    first_.push_back(size() + DataId::places(count(cluster.channels)));
  for (int i = 0; i < count(mesh.incoming()); ++i) first_.push_back(size() + DataId::places(1));
}

std::span<const Access> accesses_of(const Scheme& scheme, const Codelet& codelet,
                                    const Task& task) {
  thread_local std::vector<Access> list;
  list.clear();
  const Context context = scheme.context(task.cluster);
  for (const Claim& claim : codelet.claims) {
    const Data data = claim.data;
    const Step& step = claim.step_of(task);
    for (int i = 0, buffers = claim.buffers(context, task); i < buffers; ++i) {
      if (!claim.on_borders()) {
        list.push_back({{task.cluster, data}, claim.modifies, claim.overwrites});
      } else if (claim.modifies) {
        const int number = count(context.cluster.channels) - buffers + i;
        const Channel& channel = context.cluster.channels[number];
        list.push_back({{task.cluster, data, parity_of(data, step, channel.pace), number},
                        true,
                        step.half(channel.pace) == 0,  // else it adds to the first half
                        channel.remote() ? &channel : nullptr,
                        channel.remote() && step.ends_step_of(channel.pace)});
      } else {
        const Border& border = context.cluster.borders[i];
        const int values =
            data == Data::verdicts
                ? 1
                : count(border.faces) * context.method.border_record(reversed(border.pace));
        list.push_back({{border.peer, data, parity_of(data, step, border.pace),
                         border.remote ? DataId::incoming : border.peer_channel},
                        false,
                        false,
                        border.remote ? &scheme.mesh().incoming()[border.peer] : nullptr,
                        false,
                        static_cast<int>(sizeof(double)) * values});
      }
    }
  }
  return list;
}

std::vector<Access> receives_in(const Scheme& scheme, const Pass& pass, std::optional<Data> sent) {
  std::vector<Access> list;
  const std::vector<Channel>& incoming = scheme.mesh().incoming();
  for (int i = 0; sent && i < count(incoming); ++i) {
    const Channel& channel = incoming[i];
    const Task& task = pass.of_class[channel.step_class];
    const bool is_written = *sent == Data::verdicts ? scheme.method().limiter() != nullptr &&
                                                          channel.pace != Pace::faster
                                                    : task.predicted.has_value();
    const Claim claim{*sent, true};
    const Step& step = claim.step_of(task);
    if (channel.step_class < pass.classes && is_written && step.ends_step_of(channel.pace))
      list.push_back({.id = {i, *sent, parity_of(*sent, step, channel.pace), DataId::incoming},
                      .modifies = false,
                      .remote = &channel});
  }
  return list;
}

std::size_t message_size(const Discretisation& method, const Access& send, const void* buffer) {
  return send.id.data == Data::verdicts ? Verdicts::in_use(buffer)
                                        : HullsOut::size(method, *send.remote);
}

}  // namespace tacet
