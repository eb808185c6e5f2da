#include "state/cluster_data.hpp"

#include "state/borders.hpp"

namespace tacet {
namespace {

void copy_buffer(const Buffer& from, Buffer& to) {
  if (from.size() != to.size()) to = from ? Buffer(from.size()) : Buffer();
  std::copy_n(from.data(), from.size(), to.data());
}

void copy_status(const std::vector<Patches::Status>& from, std::vector<Patches::Status>& to) {
  to.resize(from.size());
  for (int cell = 0; cell < count(from); ++cell) {
    copy_buffer(from[cell].subcells, to[cell].subcells);
    to[cell].has_no_fit = from[cell].has_no_fit;
  }
}

}  // namespace

ChannelData::ChannelData(const Discretisation& method, const Channel& channel)
    : hulls{Buffer(HullsOut::size(method, channel)), Buffer(HullsOut::size(method, channel))},
      verdicts(method.limiter() != nullptr ? Verdicts::most(method, channel) : 0) {
  if (verdicts) Verdicts::clear(verdicts.data());  // it is sent even if its task has failed
}

void ClusterData::keep_copy() {
  copy_buffer(solution, copy_of_solution);
  if (patches) copy_status(patches->status, copy_of_status);
}

void ClusterData::return_to_copy() {
  copy_buffer(copy_of_solution, solution);
  if (patches) copy_status(copy_of_status, patches->status);
}

std::size_t ClusterData::bytes() const {
  std::size_t sum = solution.bytes() + update.bytes() + hull.bytes() + copy_of_solution.bytes();
  for (const ChannelData& channel : channels) sum += 2 * channel.hulls[0].bytes();
  for (const auto& forcing : forcings) sum += forcing ? forcing->bytes() : 0;
  if (!patches) return sum;
  for (const Patches::Status& cell : patches->status) sum += sizeof(cell) + cell.subcells.bytes();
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
