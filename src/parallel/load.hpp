#pragma once

namespace tacet {

/// Watches what other programs take of the hosts' processors.
class LoadMeter {
 public:
  LoadMeter();

  /// The cores that they have kept busy since the start, on the busiest host. Time that a
  /// hypervisor took counts too. All ranks call this.
  [[nodiscard]] double cores_of_others() const;

 private:
  double started_;
  double of_host_;
  double own_;
};

}  // namespace tacet
