// A network that is slower than the real one. A message leaves at once, after a stamp of the time,
// and its receiver keeps it until it is due. So a rank that is busy makes it no later, as on a
// wire.
#pragma once

namespace tacet::ranks {

/// In force for as long as it lives. All ranks make it between the same two messages, and no
/// message may be under way when it ends.
class Latency {
 public:
  explicit Latency(double seconds);
  Latency(const Latency&) = delete;
  Latency& operator=(const Latency&) = delete;
  ~Latency();

  static bool is_in_force();

  /// Any thread calls these two: one before it sends a message, and one when that has come.
  /// Messages with one `label` must keep their order. Without a latency, all are due at 0.
  static void stamp(int to, int label);
  static double due(int from, int label);
};

}  // namespace tacet::ranks
