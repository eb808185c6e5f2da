#pragma once

#include "state/borders.hpp"
#include "state/patches.hpp"

namespace tacet {

/// The buffers of one channel. Hulls have two, by the step's parity, so that a cluster may write
/// the next while its neighbour still reads the last.
struct ChannelData {
  ChannelData(const Discretisation& method, const Channel& channel)
      : hulls{Buffer(HullsOut::size(method, channel)), Buffer(HullsOut::size(method, channel))},
        verdicts(method.limiter() != nullptr ? Verdicts::most(method, channel) : 0) {
    if (verdicts) Verdicts::clear(verdicts.data());  // it is sent even if its task has failed
  }

  std::array<Buffer, 2> hulls;
  Buffer verdicts;
};

/// The memory of one cluster. Tasks see it only through views.
struct ClusterData {
  Buffer solution;
  Buffer update;
  Buffer hull;
  Buffer patches;
  std::vector<ChannelData> channels;
  std::vector<std::unique_ptr<ClusterForcing>> forcings;
  std::vector<PlacedReceiver> receivers;
  std::vector<std::unique_ptr<Auxiliary>> auxiliaries;
  std::vector<Location> locations;
  Buffer copy_of_solution;
  std::vector<double> copy_of_patches;

  /// What it holds between steps, but for its patches.
  [[nodiscard]] std::size_t bytes() const {
    std::size_t sum = solution.bytes() + update.bytes() + hull.bytes() + copy_of_solution.bytes();
    for (const ChannelData& channel : channels) sum += 2 * channel.hulls[0].bytes();
    for (const auto& forcing : forcings) sum += forcing ? forcing->bytes() : 0;
    for (const Location& location : locations)
      sum +=
          location.metric ? static_cast<std::size_t>(Metric::bytes(location.metric->basis())) : 0;
    return sum;
  }

  /// Takes the page faults of the arrays that the first step would otherwise be the first to write.
  void touch() {
    update.touch();
    hull.touch();
    for (ChannelData& channel : channels) {
      for (Buffer& buffer : channel.hulls) buffer.touch();
    }
  }
};

/// Names one piece of memory on this rank.
struct DataId {
  int owner;  ///< A cluster, or a place in `Mesh::incoming`.
  Data data;
  int parity = 0;
  int channel = 0;  ///< Of the cluster, or `incoming`.

  static constexpr int incoming = -1;
  static constexpr int buffers_per_channel = 3;

  /// For data on borders: a number of its own for each buffer of each channel.
  [[nodiscard]] int buffer_number(int channel_number) const {
    return buffers_per_channel * channel_number + (data == Data::verdicts ? 2 : parity);
  }

  /// A small number of its own among the data of its owner.
  [[nodiscard]] int place() const {
    if (data < Data::border_hulls) return static_cast<int>(data);
    return static_cast<int>(Data::border_hulls) + buffer_number(std::max(channel, 0));
  }
  /// How many of those an owner with so many channels has.
  static int places(int channels) { return DataId{0, Data::border_hulls, 0, channels}.place(); }

  friend auto operator<=>(const DataId&, const DataId&) = default;
};

}  // namespace tacet
