#pragma once

#include <limits>
#include <vector>

namespace tacet {

/// The longest step at each time.
class StepCaps {
 public:
  StepCaps() = default;

  /// Between two of these rising times, no step is longer than their distance.
  explicit StepCaps(const std::vector<double>& times);

  StepCaps(double from, double to, double cap) : pieces_{{-none, none}, {from, cap}, {to, none}} {}

  /// Keeps to the other's caps too.
  void add(const StepCaps& other);

  /// Shortens a step until it keeps every cap that it meets, or ends before that one begins.
  [[nodiscard]] double capped(double time, double dt) const;

  [[nodiscard]] double shortest() const;

 private:
  struct Piece {
    double start;
    double cap;
  };
  static constexpr double none = std::numeric_limits<double>::infinity();

  [[nodiscard]] std::vector<Piece>::const_iterator piece_at(double time) const;

  std::vector<Piece> pieces_{{-none, none}};
};

}  // namespace tacet
