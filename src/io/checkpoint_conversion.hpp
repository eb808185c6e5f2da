#pragma once

#include "state/scheme.hpp"

namespace tacet {

/// Takes the stored values of a cell to another number of points, and to more passive variables.
/// Both keep the totals.
class Conversion {
 public:
  /// From a basis of the same kind as the scheme's own or its limiter's.
  Conversion(const Scheme& scheme, const Basis& to, int stored_per_axis, int stored_variables);

  /// Of one field of what is stored.
  [[nodiscard]] int points() const { return from_.points(); }
  [[nodiscard]] int stored_fields() const { return scheme_.physics().fields() - added_; }

  /// Returns `stored` itself, if nothing changes. Otherwise the result lasts until the next call.
  const double* operator()(const Cell& cell, const double* stored, double time);

  /// For other fields than the solution's.
  void resample(const double* stored, int fields, double* values) const;

 private:
  void add_variables(const Cell& cell, double time);

  const Scheme& scheme_;
  Basis from_;
  Basis to_;
  Matrix along_axis_;
  int added_;
  std::vector<double> values_;
};

}  // namespace tacet
