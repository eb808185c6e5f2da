#include "state/cluster_data.hpp"

#include "state/borders.hpp"

namespace tacet {

ChannelData::ChannelData(const Discretisation& method, const Channel& channel)
    : hulls{Buffer(HullsOut::size(method, channel)), Buffer(HullsOut::size(method, channel))},
      verdicts(method.limiter() != nullptr ? Verdicts::most(method, channel) : 0) {
  if (verdicts) Verdicts::clear(verdicts.data());  // it is sent even if its task has failed
}

std::size_t ClusterData::bytes() const {
  std::size_t sum = solution.bytes() + update.bytes() + hull.bytes() + copy_of_solution.bytes();
  for (const ChannelData& channel : channels) sum += 2 * channel.hulls[0].bytes();
  for (const auto& forcing : forcings) sum += forcing ? forcing->bytes() : 0;
  return sum;
}

void ClusterData::touch() {
  update.touch();
  hull.touch();
  for (ChannelData& channel : channels) {
    for (Buffer& buffer : channel.hulls) buffer.touch();
  }
}

}  // namespace tacet
