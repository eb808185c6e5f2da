#pragma once

#include "io/case/formula.hpp"
#include "mesh/map.hpp"
#include "support/range.hpp"

namespace tacet {

/// The height of the surface or of an interface, over the other coordinates.
class Heights {
 public:
  /// One that comes from data is smoothed to what polynomials with these nodes can follow.
  Heights(Entry key, const Vocabulary& vocabulary, const Domain& domain,
          std::vector<double> lobatto);

  [[nodiscard]] const Entry& key() const { return key_; }
  [[nodiscard]] double given(const Point& x) const { return formula_.scalar(x, 0); }
  /// At a place in a base cell, and at a node of one.
  [[nodiscard]] double on_mesh(const Cell& base, const Point& unit) const;
  [[nodiscard]] double at_node(const Cell& base, const std::array<int, 3>& node) const;

  /// The nodes of the whole mesh, x fastest.
  [[nodiscard]] const std::vector<double>& at_nodes() const { return at_nodes_; }
  [[nodiscard]] Point place_of(std::size_t node) const;

  /// How far the mesh is from the given height.
  struct Misfit {
    double most = 0;
    Point place{};
    double root_mean_square = 0;
  };
  [[nodiscard]] bool is_smoothed() const { return is_smoothed_; }
  [[nodiscard]] const Misfit& misfit() const { return misfit_; }

 private:
  using Axes = std::array<std::vector<double>, 2>;

  [[nodiscard]] std::vector<double> row_at(const std::vector<double>& xs, double y) const;
  [[nodiscard]] Axes even_lattice(int per_cell) const;
  void smooth();
  void find_misfit();

  Entry key_;
  Formulas formula_;
  Domain domain_;
  std::vector<double> lobatto_;
  Axes nodes_;  ///< Along x and y. In 2D, the second has one.
  std::vector<double> at_nodes_;
  bool is_smoothed_;
  Misfit misfit_;
};

}  // namespace tacet
