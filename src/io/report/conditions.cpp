#include "io/report/conditions.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include "parallel/topology.hpp"

namespace tacet {

Conditions Conditions::during(const LoadMeter& load) {
  return {host_name(), Topology::get().processor(),
          fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))), "", load.cores_of_others()};
}

std::string Conditions::warning() const {
  if (cores_of_others < 0.15) return {};
  return fmt::format(
      "the machine was busy: other programs took {:.1f} cores during the timing. Repeat it when "
      "nothing else runs.",
      cores_of_others);
}

Json Conditions::json() const {
  return {{"host", host},
          {"processor", processor},
          {"date", date},
          {"command", command},
          {"cores_of_others", cores_of_others},
          {"warning", warning()}};
}

}  // namespace tacet
