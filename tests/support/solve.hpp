#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "io/files.hpp"
#include "simulation/simulation.hpp"

namespace tacet::testing {

using Keys = std::map<std::string, std::string>;

/// The keys of both, the second taking precedence.
Keys operator+(const Keys& base, Keys changes);

/// `source` is the name of a shipped case, or the text of one. The engine is `fused` on one worker
/// unless the keys say otherwise.
Settings settings_of(const std::string& source, const Keys& keys = {});

/// Fails the test unless the run reaches its end.
Summary solve(const std::string& source, const Keys& keys = {});

/// The message of the `InputError` that a case is refused with, or "accepted".
std::string refusal_of(const std::string& source, const Keys& keys = {});

/// The largest change of a total, as a share of the largest total.
double drift_of(const Summary& summary);

/// A case of Euler's equations in a periodic unit box, with the limiter.
inline const std::string gas =
    "[equation]\nname = euler\n[boundary]\nall = periodic\n[scheme]\nlimiter = on\n";

inline constexpr std::array all_methods{"ader-dg", "muscl-hancock", "godunov"};

using Columns = std::map<std::string, std::vector<double>>;

/// A new folder, which goes with all that is in it.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] const Path& path() const { return path_; }

 private:
  Path path_;
};

/// A run whose files are kept for as long as it lives.
class RecordedRun {
 public:
  RecordedRun(const std::string& source, const Keys& keys);

  [[nodiscard]] const Summary& summary() const { return summary_; }
  [[nodiscard]] Columns csv(const std::string& file) const;

  struct Node {
    Point position;
    double volume;
    int level;
    State conserved;
    State primitive;
  };
  /// Of the final solution, subcells included, as its checkpoint has them.
  [[nodiscard]] std::vector<Node> nodes() const;

 private:
  ScratchFolder folder_;
  Settings settings_;
  Summary summary_;
};

}  // namespace tacet::testing
