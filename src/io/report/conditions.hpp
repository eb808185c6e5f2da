#pragma once

#include <string>

#include "io/json.hpp"
#include "parallel/load.hpp"

namespace tacet {

/// Where and when something was timed.
struct Conditions {
  std::string host;
  std::string processor;
  std::string date;
  std::string command;
  double cores_of_others = 0;

  /// Of the time since the meter started, but without the command. All ranks call this.
  static Conditions during(const LoadMeter& load);

  /// Empty if the machine was quiet.
  [[nodiscard]] std::string warning() const;
  [[nodiscard]] Json json() const;
};

}  // namespace tacet
