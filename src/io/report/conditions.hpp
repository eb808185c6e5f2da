#pragma once

#include <fmt/chrono.h>

#include "io/json.hpp"
#include "parallel/load.hpp"
#include "parallel/topology.hpp"

namespace tacet {

/// Where and when something was timed.
struct Conditions {
  std::string host;
  std::string processor;
  std::string date;
  std::string command;
  double cores_of_others = 0;

  /// Of the time since the meter started, but without the command. All ranks call this.
  static Conditions during(const LoadMeter& load) {
    return {host_name(), Topology::get().processor(),
            fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))), "", load.cores_of_others()};
  }

  /// Empty if the machine was quiet.
  [[nodiscard]] std::string warning() const {
    constexpr double busy = 0.15;  // cores
    if (cores_of_others < busy) return {};
    return fmt::format(
        "the machine was busy: other programs took {:.1f} cores during the timing. Repeat it when "
        "nothing else runs.",
        cores_of_others);
  }

  [[nodiscard]] Json json() const {
    return {{"host", host},
            {"processor", processor},
            {"date", date},
            {"command", command},
            {"cores_of_others", cores_of_others},
            {"warning", warning()}};
  }
};

}  // namespace tacet
