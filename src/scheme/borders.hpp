// What clusters tell each other. A task writes its own cluster's buffers, one for each channel, and
// reads those of its neighbours, one for each border. It cannot tell which came from another rank.
#pragma once

#include "scheme/views.hpp"

namespace tacet {

using Buffers = std::span<void* const>;

/// A copy of the hull on each border face: its trace, and with the limiter its cell's bounds.
class HullsOut {
 public:
  static constexpr Data data = Data::border_hulls;

  HullsOut(Buffers channels, const Site& site)
      : channels_(channels), cluster_(site.cluster), stride_(site.method.border_record()) {}

  static std::size_t size(const Discretisation& method, const Channel& channel) {
    return static_cast<std::size_t>(channel.faces) * method.border_record();
  }

  std::span<double> operator[](const Face& face) {
    const Border& border = cluster_.borders[face.other];
    auto* records = static_cast<double*>(channels_[border.channel]);
    return {records + (border.first + face.other_slot) * stride_, stride_};
  }

 private:
  Buffers channels_;
  const Cluster& cluster_;
  std::size_t stride_;
};

class HullsIn {
 public:
  static constexpr Data data = Data::border_hulls;

  HullsIn(Buffers borders, const Site& site)
      : borders_(borders), cluster_(site.cluster), stride_(site.method.border_record()) {}

  std::span<const double> operator[](const Face& face) const {
    const auto* records = static_cast<const double*>(borders_[face.other]);
    return {records + (cluster_.borders[face.other].peer_first + face.other_slot) * stride_,
            stride_};
  }

 private:
  Buffers borders_;
  const Cluster& cluster_;
  std::size_t stride_;
};

/// A verdict names a border face whose cell is troubled, and has the trace of its subcells. A
/// buffer starts with the number of values in use, so it is nearly empty far from any shock.
class Verdicts {
 public:
  static constexpr Data data = Data::verdicts;

  static std::size_t most(const Discretisation& method, const Channel& channel) {
    return header + static_cast<std::size_t>(channel.faces) * padded(trace_of(method) + 1);
  }
  static void clear(void* buffer) { *static_cast<double*>(buffer) = header; }
  static std::size_t in_use(const void* buffer) {
    return static_cast<std::size_t>(*static_cast<const double*>(buffer));
  }

 protected:
  static constexpr int header = padded(1);

  Verdicts(Buffers buffers, const Site& site)
      : buffers(buffers), cluster(site.cluster), trace(trace_of(site.method)) {}

  static int trace_of(const Discretisation& method) {
    return method.limiter() != nullptr ? method.limiter()->kernels().sizes().trace : 0;
  }

  Buffers buffers;
  const Cluster& cluster;
  int trace;  ///< Its values are followed by the face's place in the channel.
};

class VerdictsOut : public Verdicts {
 public:
  VerdictsOut(Buffers channels, const Site& site) : Verdicts(channels, site) {}

  void clear() {
    for (void* buffer : buffers) Verdicts::clear(buffer);
  }

  void add(const Face& face, const double* subcell_trace) {
    const Border& border = cluster.borders[face.other];
    auto* buffer = static_cast<double*>(buffers[border.channel]);
    *std::copy_n(subcell_trace, trace, buffer + in_use(buffer)) = border.first + face.other_slot;
    *buffer += padded(trace + 1);
  }
};

class VerdictsIn : public Verdicts {
 public:
  VerdictsIn(Buffers borders, const Site& site) : Verdicts(borders, site) {}

  /// Calls `body` with each face that has a troubled cell beyond it, and with that cell's trace.
  template <class Body>
  void for_each(Body body) const {
    for (int b = 0; b < count(buffers); ++b) {
      const Border& border = cluster.borders[b];
      const auto* buffer = static_cast<const double*>(buffers[b]);
      for (std::size_t at = header; at < in_use(buffer); at += padded(trace + 1)) {
        const int place = static_cast<int>(buffer[at + trace]) - border.peer_first;
        if (0 <= place && place < count(border.faces))
          body(cluster.faces[border.faces[place]], buffer + at);
      }
    }
  }
};

}  // namespace tacet
