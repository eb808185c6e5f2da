#pragma once

#include "state/step.hpp"

namespace tacet {

struct Task {
  int cluster = 0;
  Step step{};
  std::optional<Step> predicted{};  ///< The step that it predicts, if any.

  [[nodiscard]] Task without_predictor() const { return {cluster, step}; }
  [[nodiscard]] Task only_predictor() const { return {cluster, *predicted, predicted}; }
};

/// One loop over the clusters of the fastest few classes, with what each class does in it.
struct Pass {
  int classes = 0;
  int beats_left = 0;  ///< In the window.
  std::array<Task, max_classes> of_class{};

  [[nodiscard]] Task on(int cluster, int step_class) const {
    return {cluster, of_class[step_class].step, of_class[step_class].predicted};
  }
};

}  // namespace tacet
