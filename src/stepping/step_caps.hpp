#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <limits>
#include <vector>

namespace tacet {

/// The longest step at each time.
class StepCaps {
 public:
  StepCaps() = default;

  /// Between two of these rising times, no step is longer than their distance.
  explicit StepCaps(const std::vector<double>& times) {
    for (std::size_t i = 0; i < times.size(); ++i)
      pieces_.push_back({times[i], i + 1 < times.size() ? times[i + 1] - times[i] : none});
  }

  StepCaps(double from, double to, double cap) : pieces_{{-none, none}, {from, cap}, {to, none}} {}

  /// Keeps to the other's caps too.
  void add(const StepCaps& other) {
    std::vector<Piece> both;
    std::ranges::merge(pieces_, other.pieces_, std::back_inserter(both), {}, &Piece::start,
                       &Piece::start);
    for (Piece& piece : both)
      piece.cap = std::min(piece_at(piece.start)->cap, other.piece_at(piece.start)->cap);
    const auto same_cap = [](const Piece& a, const Piece& b) { return a.cap == b.cap; };
    both.erase(std::unique(both.begin(), both.end(), same_cap), both.end());
    pieces_ = std::move(both);
  }

  /// Shortens a step until it keeps every cap that it meets, or ends before that one begins.
  [[nodiscard]] double capped(double time, double dt) const {
    for (auto piece = piece_at(time); piece != pieces_.end() && piece->start < time + dt; ++piece)
      dt = std::min(dt, std::max(piece->cap, piece->start - time));
    return dt;
  }

  [[nodiscard]] double shortest() const { return std::ranges::min(pieces_, {}, &Piece::cap).cap; }

 private:
  struct Piece {
    double start;
    double cap;
  };
  static constexpr double none = std::numeric_limits<double>::infinity();

  [[nodiscard]] std::vector<Piece>::const_iterator piece_at(double time) const {
    return std::ranges::upper_bound(pieces_, time, {}, &Piece::start) - 1;
  }

  std::vector<Piece> pieces_{{-none, none}};
};

}  // namespace tacet
