#pragma once

#include "io/case/keys.hpp"
#include "io/case/quantity.hpp"
#include "runtime/policies.hpp"
#include "state/discretisation.hpp"
#include "stepping/step_size.hpp"
#include "support/trace.hpp"

namespace tacet {

/// The names that a case may choose from in this program.
struct Catalogue {
  struct EngineName {
    std::string name;
    bool must_guess;
  };
  std::vector<MakePackage> packages;
  std::vector<EquationEntry> equations;
  std::vector<KeyInfo> keys;
  std::vector<EngineName> engines;
  std::vector<std::string> task_kinds;
  std::string scheduler_variable;  ///< STARPU_SCHED,
  std::string library_variable;    ///< and STARPU_SCHED_LIB.
  bool may_load_libraries = true;
};

struct Receiver {
  std::string name;
  Point position;
};

struct Line {
  Point from;
  Point to;
  int points;
};

struct OutputOptions {
  std::filesystem::path directory;
  bool snapshots = true;
  PictureOptions pictures;
  std::optional<Line> line;
  std::vector<Receiver> receivers;
  double sample_interval = 0;          ///< 0 stands for each step.
  std::vector<std::string> integrals;  ///< Names for those of the first variables, in those rows.
  std::int64_t checkpoint_every = 0;
};

/// 0 stands for `auto`.
struct RunOptions {
  std::string engine;
  Scheduling scheduling;
  int workers = 0;
  int cells_per_task = 0;
  double imbalance = std::numeric_limits<double>::infinity();
  double wall_time = std::numeric_limits<double>::infinity();
  double memory_bytes = 0;
  TraceOptions trace;
};

/// One that the solution depends on.
struct InputFile {
  std::string key;
  std::uint64_t fingerprint;
  double bytes;             ///< In memory.
  std::string arguments{};  ///< Of a function, in words.
};

/// A case, understood and checked.
struct Settings {
  std::string name;
  std::vector<std::shared_ptr<Package>> packages;
  std::shared_ptr<const Physics> physics;
  Problem problem;
  SchemeOptions scheme;
  TimeOptions time;
  OutputOptions output;
  RunOptions run;
  std::vector<InputFile> files;
  std::vector<Entry> resolved;  ///< Every key in force. As a case, it gives the same settings.

  /// Null if the key is not in force.
  [[nodiscard]] const Entry* find(const std::string& key) const;
};

/// Throws an `InputError` that names the place, the cause and the remedy.
Settings read_settings(const CaseFile& file, const Catalogue& catalogue);

}  // namespace tacet
