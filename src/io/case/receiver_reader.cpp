#include <set>

#include "io/case/sections.hpp"
#include "io/case/sheet.hpp"
#include "io/case/text.hpp"
#include "io/case/units.hpp"

namespace tacet {
namespace {

/// Of the name, and of each coordinate. Without a header they come in that order.
std::vector<int> columns_of_stations(const Sheet& sheet, int dimension) {
  std::vector<int> columns;
  for (int i = 0; i <= dimension; ++i) {
    std::optional<int> column = sheet.column(i == 0 ? "name" : std::string(1, "xyz"[i - 1]));
    if (i == 0 && !column) column = sheet.column("station");
    if (sheet.header().empty() && sheet.columns() == dimension + 1) column = i;
    if (!column) {
      sheet.fail(
          fmt::format("stations need the columns name, {}. Name them so in the header{}.",
                      std::array{"x", "x and y", "x, y and z"}[dimension - 1],
                      sheet.header().empty()
                          ? ""
                          : fmt::format(", which is the last line without a number. It has {}",
                                        fmt::join(sheet.header(), ", "))));
    }
    columns.push_back(*column);
  }
  return columns;
}

Receiver receiver_at(const Domain& domain, const Entry& entry, const std::string& name,
                     std::span<const double> coordinates) {
  Receiver receiver{name, {}, point_in(domain, entry, coordinates)};
  const int last = domain.dimension - 1;
  std::copy_n(coordinates.begin(), domain.dimension, receiver.position.begin());
  if (coordinates[last] == on_surface)
    receiver.position[last] = domain.in_space(receiver.in_box)[last];
  return receiver;
}

void read_stations(Reader& reader, const Domain& domain, std::vector<Receiver>& receivers) {
  const Entry key = reader.entry("output.stations");
  const std::filesystem::path path = reader.file().path_of(key);
  reader.keep(key.key, path.string());
  std::set<std::string> taken;
  for (const Receiver& receiver : receivers) taken.insert(lower_case(receiver.name));
  ranks::agree([&] {
    const Sheet sheet(key, path, true, true);
    const std::vector<int> columns = columns_of_stations(sheet, domain.dimension);
    doubt_units(reader, key, sheet.in_scaled_units(std::span(columns).subspan(1)));
    for (int row = 0; row < sheet.rows(); ++row) {
      const std::string& name = sheet.text(row, columns[0]);
      require_plain_name(sheet.place(row), name);
      if (!taken.insert(lower_case(name)).second)
        sheet.place(row).fail("there is already a receiver " + in_quotes(name) + ". Rename one.");
      Point x{};
      for (int axis = 0; axis < domain.dimension; ++axis)
        x[axis] = sheet.number(row, columns[axis + 1]);
      receivers.push_back(receiver_at(domain, sheet.place(row), name, x));
    }
  });
}

}  // namespace

void read_receivers(Reader& reader, Settings& settings) {
  OutputOptions& output = settings.output;
  const Domain& domain = settings.problem.domain;
  for (const Entry& entry : reader.file().section("receivers")) {
    require_plain_name(entry, entry.name());
    output.receivers.push_back(receiver_at(domain, entry, entry.name(),
                                           read_coordinates(reader, entry.key, domain.dimension)));
  }
  if (reader.has("output.stations")) read_stations(reader, domain, output.receivers);
  for (const Receiver& receiver : output.receivers)
    settings.problem.receivers.push_back(receiver.in_box);
  if (reader.has("output.sample_interval") && !reader.is("output.sample_interval", "off")) {
    output.sample_interval = reader.number("output.sample_interval", Reader::positive);
    if (std::isfinite(settings.time.end) && output.has_too_many_samples(settings.time.end)) {
      reader.entry("output.sample_interval")
          .fail("this asks for more than ten million rows. Give a longer time.");
    }
  }
}

}  // namespace tacet
