#pragma once

#include "io/trace/replay.hpp"

namespace tacet {

/// What a replay plays: the tasks of a trace dealt to ranks, and what each main thread does.
struct Score {
  Score(const Trace& trace, const Machine& machine);

  struct Letter {
    double bytes = 0;
    std::vector<int> readers;
  };
  struct Job {
    int rank = 0;
    double seconds = 0;  ///< With the runtime's time for it and its messages.
    double submitting = 0;
    bool awaited = false;
    bool touches_other_rank = false;
    int needs = 1;  ///< Its submission, earlier tasks, and messages.
    std::vector<int> later;
    std::vector<Letter> letters;
  };
  std::vector<Job> jobs;

  struct Bar {
    Span::Kind kind;  ///< A loop stands for serial work too.
    double seconds = 0;
    int first_job = 0;
    int last_job = 0;
    int left = 0;  ///< Of the awaited tasks.
  };
  std::vector<Bar> program;
};

}  // namespace tacet
