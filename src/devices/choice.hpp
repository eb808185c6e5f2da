// Which devices a run takes, and which of its clusters they can have.
#pragma once

#include "devices/generator.hpp"
#include "devices/opencl.hpp"
#include "devices/options.hpp"
#include "state/context.hpp"

namespace tacet {

/// Has the cause and the remedy.
struct NoDevice : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class DeviceChoice {
 public:
  /// Throws `NoDevice` if there are too few. A run that has no device code takes none.
  DeviceChoice(const DeviceOptions& options, const Problem& problem, const Discretisation& method);

  [[nodiscard]] int size() const { return generator_ ? options_.number : 0; }
  /// Empty unless some were asked for, and none is taken.
  [[nodiscard]] const std::string& why_none() const { return why_none_; }

  /// The ranks of a host take them in turn.
  [[nodiscard]] std::vector<int> numbers(int rank_on_host) const;
  /// Whether their memory is the host's.
  [[nodiscard]] bool are_processors() const {
    return size() > 0 && opencl::devices()[suitable_.back()].is_processor;
  }
  [[nodiscard]] KernelShape shape_for(const opencl::DeviceInfo& device) const;
  [[nodiscard]] const Generator& generator() const { return *generator_; }

  /// What keeps a cluster on the CPU until the mesh changes, in a few words. Null if nothing does.
  [[nodiscard]] const char* obstacle_in(const Context& context) const;

 private:
  DeviceOptions options_;
  std::vector<int> suitable_;
  std::optional<Generator> generator_;
  std::string why_none_;
};

}  // namespace tacet
