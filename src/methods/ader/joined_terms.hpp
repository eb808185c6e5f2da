#pragma once

#include "methods/ader/rates.hpp"
#include "methods/kernel_term.hpp"

namespace tacet {

/// The terms that act within the step of one batch. A thread may have one at a time.
class JoinedTerms {
 public:
  /// It lets each `prepare` the start.
  JoinedTerms(const KernelTerms& terms, const Rates& rates, const BatchStep& step);

  [[nodiscard]] bool change_in_time() const;

  /// As `Rates::find`, with the terms, at a fraction of the step.
  void find_rate(const Lanes* states, double time, Lanes* rate,
                 const Rates::MakePlane& make = {}) const;

  /// From the states at the times of a rule, which follow each other. Only the results of the
  /// cells that are `leaving` are wanted.
  void find_means(const Lanes* states, const Rule& times, LaneSet leaving,
                  const Evolved& result) const;

 private:
  [[nodiscard]] Points points_at(const Lanes* states, double time) const;

  const Rates& rates_;
  const BatchStep& step_;
  std::vector<std::unique_ptr<BatchTerm>> terms_;
  Lanes* primitives_;
  Lanes* places_;
  Lanes* time_;
  std::array<Lanes*, 3> flux_{};  ///< If any term sees them.
  Points start_;
};

}  // namespace tacet
