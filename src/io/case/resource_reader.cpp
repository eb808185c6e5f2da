#include "io/case/sections.hpp"

#include "io/case/formula_text.hpp"
#include "io/case/text.hpp"

namespace tacet {

double read_wall_time(Reader& reader) {
  const Entry entry = reader.entry("run.wall_time");
  const std::size_t dash = entry.value.find('-');
  const bool has_days = dash != std::string::npos && dash > 0 &&
                        entry.value.find_first_not_of("0123456789-:") == std::string::npos;
  if (entry.value.find(':') == std::string::npos && !has_days)
    return reader.number(entry.key, Reader::positive);
  const auto number = [](const std::string& text) {
    return text.starts_with('-') ? std::nan("") : plain_number(text).value_or(std::nan(""));
  };
  std::vector<std::string> parts = split(entry.value.substr(has_days ? dash + 1 : 0), ':');
  while (has_days && parts.size() < 3) parts.emplace_back("0");
  double seconds = 0;
  for (const std::string& part : parts) seconds = 60 * seconds + number(part);
  if (has_days) seconds += 86400 * number(entry.value.substr(0, dash));
  if (parts.size() != 3 || !(seconds > 0))
    entry.fail(in_quotes(entry.value) + " will not do. Give seconds, H:MM:SS or D-HH:MM:SS.");
  reader.keep(entry.key, fmt::format("{}", seconds));
  return seconds;
}

/// A letter alone is a power of 1024, as it is to Slurm.
double read_memory(Reader& reader) {
  const Entry entry = reader.entry("run.memory");
  const std::string text = lower_case(entry.value);
  const std::size_t letter = std::min(text.find_first_of("kmgt"), text.size());
  const std::optional<double> size = plain_number(trimmed(text.substr(0, letter)));
  if (letter == text.size() || !size) return 1e6 * reader.number(entry.key, Reader::positive);
  const std::string rest = text.substr(letter + 1);
  if (*size <= 0 || !(rest.empty() || rest == "b" || rest == "ib"))
    entry.fail(in_quotes(entry.value) + " will not do. Give megabytes, or a size such as 4G.");
  const double bytes =
      *size * std::pow(rest == "b" ? 1000 : 1024, std::string_view(" kmgt").find(text[letter]));
  reader.keep(entry.key, fmt::format("{}", bytes / 1e6));
  return bytes;
}

DeviceOptions read_devices(Reader& reader) {
  DeviceOptions devices;
  if (!reader.is("run.devices", "off"))
    devices.number = static_cast<int>(reader.integer("run.devices", 0, DeviceOptions::most));
  if (reader.has("run.device_name")) {
    devices.name = reader.entry("run.device_name").value;
    reader.keep("run.device_name", devices.name);
  }
  if (const int shape = reader.choice("run.device_shape", {"auto", "vectors", "groups"}); shape > 0)
    devices.shape = static_cast<KernelShape>(shape - 1);
  return devices;
}

}  // namespace tacet
