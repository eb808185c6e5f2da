#include "parallel/load.hpp"

#include <unistd.h>

#include <ctime>
#include <fstream>

#include "parallel/ranks.hpp"
#include "parallel/topology.hpp"
#include "support/stopwatch.hpp"

namespace tacet {
namespace {

double busy_seconds_of_host() {
  std::ifstream file("/proc/stat");
  std::string name;
  file >> name;
  double busy = 0;
  double ticks = 0;
  for (int column = 0; column < 8 && file >> ticks; ++column)
    busy += column == 3 || column == 4 ? 0 : ticks;  // idle, and waiting for a disk
  return busy / static_cast<double>(sysconf(_SC_CLK_TCK));
}

double own_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

}  // namespace

LoadMeter::LoadMeter() : started_(now()), of_host_(busy_seconds_of_host()), own_(own_seconds()) {}

double LoadMeter::cores_of_others() const {
  constexpr double resolution = 0.05;  // the kernel counts in ticks
  const std::pair own{std::hash<std::string>()(host_name()), own_seconds() - own_};
  double others = busy_seconds_of_host() - of_host_ - resolution;
  const double elapsed = now() - started_;
  struct Use {
    std::size_t host;
    double seconds;
  };
  for (const Use use : ranks::all_gather(Use{own.first, own.second}))
    others -= use.host == own.first ? use.seconds : 0;
  return ranks::max(std::max(0.0, others / elapsed));
}

}  // namespace tacet
