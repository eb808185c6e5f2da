#include "stepping/step_caps.hpp"

#include <algorithm>
#include <cstddef>
#include <iterator>

namespace tacet {

StepCaps::StepCaps(const std::vector<double>& times) {
  for (std::size_t i = 0; i < times.size(); ++i)
    pieces_.push_back({times[i], i + 1 < times.size() ? times[i + 1] - times[i] : none});
}

std::vector<StepCaps::Piece>::const_iterator StepCaps::piece_at(double time) const {
  return std::ranges::upper_bound(pieces_, time, {}, &Piece::start) - 1;
}

void StepCaps::add(const StepCaps& other) {
  std::vector<Piece> both;
  std::ranges::merge(pieces_, other.pieces_, std::back_inserter(both), {}, &Piece::start,
                     &Piece::start);
  for (Piece& piece : both)
    piece.cap = std::min(piece_at(piece.start)->cap, other.piece_at(piece.start)->cap);
  const auto same_cap = [](const Piece& a, const Piece& b) { return a.cap == b.cap; };
  both.erase(std::unique(both.begin(), both.end(), same_cap), both.end());
  pieces_ = std::move(both);
}

double StepCaps::capped(double time, double dt) const {
  for (auto piece = piece_at(time); piece != pieces_.end() && piece->start < time + dt; ++piece)
    dt = std::min(dt, std::max(piece->cap, piece->start - time));
  return dt;
}

double StepCaps::shortest() const { return std::ranges::min(pieces_, {}, &Piece::cap).cap; }

}  // namespace tacet
