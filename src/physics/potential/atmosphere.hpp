#pragma once

#include "io/case/reader.hpp"
#include "physics/potential/layout.hpp"

namespace tacet {

/// The fields of `PotentialLayout`, from the formulas of a case. Any thread may ask.
class Atmosphere {
 public:
  /// The equation of the settings has no such fields yet.
  Atmosphere(Reader& reader, const Settings& settings, const PotentialLayout& layout);

  /// As `Problem::material`. The atmosphere does not count there.
  [[nodiscard]] State at(const Point& x) const;

  /// Lets it count in a cell, if it is smooth and about in balance there.
  void complete(const Spacetree& tree, const Cell& cell, std::span<const Point> places,
                Fields values) const;

 private:
  /// The flux of the momentum i along the axis j is the entry 3 j + i.
  using Stress = std::array<double, 9>;

  struct Sample {
    double density;
    Stress stress;
    std::array<Stress, 3> slopes;
  };

  [[nodiscard]] std::vector<Sample> sample(std::span<const Point> places) const;
  [[nodiscard]] std::vector<Point> pulls(std::span<const Point> places) const;
  [[nodiscard]] bool is_of_use(const Spacetree& tree, const Cell& cell) const;
  [[nodiscard]] bool has_jump(const Spacetree& tree, const Cell& cell,
                              std::span<const Point> nodes) const;

  PotentialLayout at_;
  int dimension_;
  Entry key_;
  StateFunction initial_;
  Tape potential_;  ///< With its slopes,
  Tape state_;      ///< and this too.
};

}  // namespace tacet
