// What clusters tell each other. A task writes its own cluster's buffers, one for each channel, and
// reads those of its neighbours, one for each border. It cannot tell which came from another rank.
#pragma once

#include "state/views.hpp"

namespace tacet {

using Buffers = std::span<void* const>;

/// A copy of the hull on each border face: its face state, and with the limiter its cell's bounds.
class HullsOut {
 public:
  static constexpr Data data = Data::border_hulls;

  HullsOut(Buffers channels, const Context& context, const Step& predicted)
      : channels_(channels), cluster_(context.cluster), method_(context.method), step_(predicted) {}

  static std::size_t size(const Discretisation& method, const Channel& channel) {
    return static_cast<std::size_t>(channel.faces) * method.border_record(channel.pace);
  }

  /// Where this step's part of the face's record starts.
  double* operator[](const Face& face) {
    const Border& border = cluster_.borders[face.other];
    const std::ptrdiff_t place = border.first + face.other_slot;
    return static_cast<double*>(channels_[border.channel]) +
           place * method_.border_record(face.pace) +
           step_.half(face.pace) * method_.border_record();
  }

 private:
  Buffers channels_;
  const Cluster& cluster_;
  const Discretisation& method_;
  const Step& step_;
};

class HullsIn {
 public:
  static constexpr Data data = Data::border_hulls;

  HullsIn(Buffers borders, const Context& context, const Step& step)
      : borders_(borders), cluster_(context.cluster), method_(context.method), step_(step) {}

  /// For this step. A faster cell has another for its second half.
  std::span<const double> operator[](const Face& face) const {
    return of_half(face, step_.half(face.pace));
  }

  [[nodiscard]] std::span<const double> of_half(const Face& face, int half) const {
    const std::ptrdiff_t place = cluster_.borders[face.other].peer_first + face.other_slot;
    const double* record = static_cast<const double*>(borders_[face.other]) +
                           place * method_.border_record(reversed(face.pace));
    const std::size_t size = method_.border_record();
    return {record + half * size, size};
  }

 private:
  Buffers borders_;
  const Cluster& cluster_;
  const Discretisation& method_;
  const Step& step_;
};

/// A verdict names a border face whose cell is troubled, and has the face state of its subcells. A
/// buffer starts with the number of values in use, so it is nearly empty far from any shock.
/// Slower clusters get those of two steps at once. Faster ones get none, as they could not wait.
class Verdicts {
 public:
  static constexpr Data data = Data::verdicts;

  static std::size_t most(const Discretisation& method, const Channel& channel) {
    const std::size_t steps = 1 + static_cast<int>(channel.pace);
    return header + steps * channel.faces * padded(method.subcell_face() + 1);
  }
  static void clear(void* buffer) { *static_cast<double*>(buffer) = header; }
  static std::size_t in_use(const void* buffer) {
    return static_cast<std::size_t>(*static_cast<const double*>(buffer));
  }

 protected:
  static constexpr int header = padded(1);

  Verdicts(Buffers buffers, const Context& context)
      : buffers(buffers), cluster(context.cluster), face_state(context.method.subcell_face()) {}

  Buffers buffers;
  const Cluster& cluster;
  int face_state;  ///< Its values are followed by twice the face's place in the channel, plus the
                   ///< half.
};

class VerdictsOut : public Verdicts {
 public:
  VerdictsOut(Buffers channels, const Context& context, const Step& step)
      : Verdicts(channels, context), step_(step) {}

  void clear() {
    for (int i = 0; i < count(buffers); ++i) {
      if (step_.half(cluster.channels[cluster.channels_to_faster + i].pace) == 0)
        Verdicts::clear(buffers[i]);
    }
  }

  void add(const Face& face, const double* of_subcells) {
    if (face.pace == Pace::faster) return;
    const Border& border = cluster.borders[face.other];
    auto* buffer = static_cast<double*>(buffers[border.channel - cluster.channels_to_faster]);
    *std::copy_n(of_subcells, face_state, buffer + in_use(buffer)) =
        2 * (border.first + face.other_slot) + step_.half(face.pace);
    *buffer += padded(face_state + 1);
  }

 private:
  const Step& step_;
};

class VerdictsIn : public Verdicts {
 public:
  VerdictsIn(Buffers borders, const Context& context, const Step& /*step*/)
      : Verdicts(borders, context) {}

  /// Calls `body` with each face that has a troubled cell beyond it, with that cell's face state,
  /// and with the half of the step in which a faster one was troubled.
  template <class Body>
  void for_each(Body body) const {
    for (int b = 0; b < count(buffers); ++b) {
      const Border& border = cluster.borders[b];
      const auto* buffer = static_cast<const double*>(buffers[b]);
      for (std::size_t at = header; at < in_use(buffer); at += padded(face_state + 1)) {
        const auto label = static_cast<int>(buffer[at + face_state]);
        const int place = label / 2 - border.peer_first;
        if (0 <= place && place < count(border.faces))
          body(cluster.faces[border.faces[place]], buffer + at, label % 2);
      }
    }
  }
};

}  // namespace tacet
