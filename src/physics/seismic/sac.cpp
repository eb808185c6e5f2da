#include "physics/seismic/seismic.hpp"

#include <numeric>

namespace tacet {
namespace {

/// The fields that Tacet fills, by SAC's names and their places in the three parts of its header.
enum SacReal { delta, depmin, depmax, b = 5, e, o, user0 = 40, depmen = 56, cmpaz, cmpinc };
enum SacWhole {
  nzyear,
  nzjday,
  nzhour,
  nzmin,
  nzsec,
  nzmsec,
  nvhdr,
  npts = 9,
  iftype = 15,
  idep,
  iztype,
  leven = 35,
  lpspol,
  lovrok,
  lcalda
};
enum SacText { kstnm = 0, kevnm_end = 2, khole, kuser0 = 17, kcmpnm = 20, knetwk };

/// SEED's code of the band, by the samples per second.
char band_of(double interval) {
  const double rate = 1 / interval;
  return rate >= 1000  ? 'F'
         : rate >= 250 ? 'C'
         : rate >= 80  ? 'H'
         : rate >= 10  ? 'B'
         : rate > 1    ? 'M'
                       : 'L';
}

struct SacHeader {
  std::array<float, 70> reals;
  std::array<std::int32_t, 40> wholes;
  std::array<std::array<char, 8>, 24> texts;

  void set(int field, const std::string& text) {
    texts[field].fill(' ');
    std::string ascii = text;  // with one mark for each other character
    std::erase_if(ascii, [](unsigned char c) { return (c & 0xC0) == 0x80; });
    std::ranges::replace_if(
        ascii, [](unsigned char c) { return c > 127; }, '_');
    ascii.copy(texts[field].data(), 8);
  }
};

SacHeader header_of(const Seismogram& seismogram) {
  constexpr int undefined = -12345;
  SacHeader header{};
  header.reals.fill(undefined);
  header.wholes.fill(undefined);
  for (int field = 0; field < count(header.texts); ++field)
    header.set(field, field == kevnm_end ? "" : std::to_string(undefined));
  const int size = count(seismogram.values);
  for (const auto& [field, value] : std::initializer_list<std::pair<int, double>>{
           {delta, seismogram.interval},
           {depmin, std::ranges::min(seismogram.values)},
           {depmax, std::ranges::max(seismogram.values)},
           {depmen, std::reduce(seismogram.values.begin(), seismogram.values.end()) / size},
           {b, seismogram.start},
           {e, seismogram.start + (size - 1) * seismogram.interval},
           {o, 0},
           {user0, seismogram.position[0]},
           {user0 + 1, seismogram.position[1]},
           {user0 + 2, seismogram.position[2]},
           {cmpaz, seismogram.direction == 'E' ? 90 : 0},
           {cmpinc, seismogram.direction == 'Z' ? 0 : 90}})
    header.reals[field] = static_cast<float>(value);
  // SAC's own codes for velocity and displacement would claim nanometres.
  constexpr int time_series = 1;
  constexpr int unknown_units = 5;
  constexpr int from_origin = 11;
  for (const auto& [field, value] :
       std::initializer_list<std::pair<int, int>>{{nzyear, 1970},
                                                  {nzjday, 1},
                                                  {nzhour, 0},
                                                  {nzmin, 0},
                                                  {nzsec, 0},
                                                  {nzmsec, 0},
                                                  {nvhdr, 6},
                                                  {npts, size},
                                                  {iftype, time_series},
                                                  {idep, unknown_units},
                                                  {iztype, from_origin},
                                                  {leven, 1},
                                                  {lpspol, 1},
                                                  {lovrok, 1},
                                                  {lcalda, 0}})
    header.wholes[field] = value;
  header.set(kstnm, seismogram.station);
  header.set(khole, seismogram.is_displacement ? "SD" : "SV");
  header.set(kuser0, seismogram.is_displacement ? "displace" : "velocity");
  header.set(kcmpnm, {band_of(seismogram.interval), 'X', seismogram.direction});
  header.set(knetwk, "XX");
  return header;
}

}  // namespace

void write_sac(const Path& path, const Seismogram& seismogram) {
  const SacHeader header = header_of(seismogram);
  const std::vector<float> values(seismogram.values.begin(), seismogram.values.end());
  write_stream(path, [&](std::ostream& out) {
    out.write(reinterpret_cast<const char*>(&header), sizeof(header));
    out.write(reinterpret_cast<const char*>(values.data()), std::ssize(values) * 4);
  });
}

}  // namespace tacet
