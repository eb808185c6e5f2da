#pragma once

#include "physics/sources/forcing.hpp"
#include "physics/sources/spread.hpp"

namespace tacet {

/// A list whose cost in a step does not depend on its length. The sources in a cell are replaced by
/// some on a lattice of places and delays, with the same moments in space and time. That is what
/// interpolating their waves from the lattice would give.
class MergedList {
 public:
  /// For these of the mesh's clusters only.
  MergedList(const Problem& problem, const Discretisation& method, const Mesh& mesh,
             const SourceList& list, std::span<const Cell> homes, std::span<const int> clusters);

  void add_parts(const Cluster& cluster, std::vector<PlacedList>& parts) const;

 private:
  /// Those of one home.
  struct Cloud {
    Cell home;
    std::vector<int> members{};
    int first = 0;
    int delays = 0;
    std::vector<double> strengths{};      ///< By delay, component and point of the lattice.
    std::vector<SourceSpread> spreads{};  ///< Of the points on its diagonal.
  };

  [[nodiscard]] double spacing_for(const std::vector<Cloud>& clouds) const;
  [[nodiscard]] int first_delay_of(int source) const;
  void merge(Cloud& cloud) const;
  [[nodiscard]] std::optional<std::array<Matrix, 3>> onto(const Cloud& cloud,
                                                          const Cell& cell) const;
  void make_rates(const Cell& cell, const std::vector<double>& strengths, PlacedList& part) const;

  const Problem& problem_;
  const Discretisation& method_;
  const Spacetree& tree_;
  const SourceList& list_;
  std::vector<double> lattice_;
  std::vector<int> components_;  ///< Those that some source has.
  double earliest_;
  double spacing_ = 0;
  int stencil_;  ///< The delays that a source is shared among.
  std::vector<Cloud> clouds_;
};

/// Whether a source in this home may be spread to anywhere between two corners.
bool is_within_reach(const Spacetree& tree, const Cell& home, const std::array<Point, 2>& box);

}  // namespace tacet
