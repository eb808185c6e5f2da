#include "io/case/sections.hpp"

namespace tacet {

/// The limits catch a time that was meant in milliseconds, or a share in percent.
Disturbance read_disturbance(Reader& reader) {
  constexpr double most_seconds = 1;
  constexpr double most_share = 0.99;
  Disturbance disturbance;
  if (!reader.is("disturb.latency", "off"))
    disturbance.latency = reader.number("disturb.latency", Reader::any);
  if (disturbance.latency < 0 || disturbance.latency > most_seconds)
    reader.entry("disturb.latency").fail("give seconds from 0 to 1, such as 250e-6.");
  if (!reader.is("disturb.slowdown", "off"))
    disturbance.slowdown = reader.number("disturb.slowdown", Reader::any);
  if (disturbance.slowdown < 1 || disturbance.slowdown > 1000)
    reader.entry("disturb.slowdown").fail("give a factor from 1 to 1000, such as 10.");

  const std::string key = "disturb.stall";
  if (!reader.has(key) || reader.is(key, "off") || reader.is(key, "none") || reader.is(key, "0"))
    return disturbance;
  const std::vector<double> values = reader.numbers(key, {0, 0});
  disturbance.stall = {values[0], values[1]};
  if (values[0] < 0 || values[0] > most_share || values[1] < 1e-6 || values[1] > most_seconds) {
    reader.entry(key).fail(
        "give a share from 0 to 0.99, and then the seconds of a pause from 1e-6 to 1, such as 0.25 "
        "0.001.");
  }
  return disturbance;
}

}  // namespace tacet
