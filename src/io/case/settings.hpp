#pragma once

#include "adaptation/partition.hpp"
#include "devices/options.hpp"
#include "io/case/keys.hpp"
#include "io/case/quantity.hpp"
#include "runtime/disturbance.hpp"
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
    bool is_explicit;
  };
  std::vector<MakePackage> packages;
  std::vector<EquationEntry> equations;
  std::vector<KeyInfo> keys;
  std::vector<EngineName> engines;
  std::vector<std::string> task_kinds;
  std::string scheduler_variable;        ///< STARPU_SCHED,
  std::string library_variable;          ///< and STARPU_SCHED_LIB.
  bool loads_libraries_of_cases = true;  ///< Those of options and variables load in any case.
};

struct Receiver {
  std::string name;
  Point position;
  Point in_box{};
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

  /// Whether a receiver's file would have more than ten million rows by then.
  [[nodiscard]] bool has_too_many_samples(double time) const {
    return sample_interval > 0 && time / sample_interval > 1e7;
  }
};

/// 0 stands for `auto`.
struct RunOptions {
  std::string engine;
  Scheduling scheduling;
  int workers = 0;
  DeviceOptions devices;
  int cells_per_task = 0;
  Partition partition = Partition::work;
  double imbalance = std::numeric_limits<double>::infinity();
  double wall_time = std::numeric_limits<double>::infinity();
  double memory_bytes = 0;
  TraceOptions trace;
  Disturbance disturbance;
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
  std::unique_ptr<Physics> (*make_equation)(const Constants&) = nullptr;
  Constants constants;  ///< A package may add some that it derives. Each run's equation gets them.
  std::shared_ptr<const Physics> physics;  ///< As the packages have extended it.
  std::vector<Entry> initial;              ///< The formula of each primitive.
  Problem problem;
  SchemeOptions scheme;
  TimeOptions time;
  OutputOptions output;
  RunOptions run;
  std::vector<InputFile> files;
  std::vector<std::string> doubts;  ///< Warnings from reading it.
  std::vector<Entry> resolved;      ///< Every key in force. As a case, it gives the same settings.
  std::map<std::string, int> places;  ///< Among those, by key.

  /// Null if the key is not in force.
  [[nodiscard]] const Entry* find(const std::string& key) const;
};

/// Throws an `InputError` that names the place, the cause and the remedy.
Settings read_settings(const CaseFile& file, const Catalogue& catalogue);

}  // namespace tacet
