#include "io/case/units.hpp"

#include <algorithm>

#include "io/case/reader.hpp"
#include "io/case/text.hpp"

namespace tacet {

std::string scaled_unit_in(const std::string& text) {
  static const std::vector<std::string> units = split(
      "km cm mm um nm kilometer kilometre centimeter centimetre millimeter millimetre ft feet foot "
      "inch mi mile au pc kpc mpc ms us msec millisecond microsecond minute hr hour day yr year "
      "kyr myr gyr g gram gcc hpa kpa mpa gpa bar kbar mbar psi atm kn dyn dyne erg ev kev gauss "
      "nt khz mhz",
      ' ');
  std::string words = replace_all(text, "\u00B5", "u");
  std::ranges::replace_if(
      words, [](char c) { return (c | ' ') < 'a' || (c | ' ') > 'z'; }, ' ');
  for (const std::string& word : split(words, ' ')) {
    const auto is_it = [name = lower_case(word)](const std::string& unit) {
      return name == unit || (unit.size() > 2 && name == unit + 's');
    };
    if (std::ranges::any_of(units, is_it)) return word;
  }
  return "";
}

void doubt_units(Reader& reader, const Entry& file, const std::string& stated) {
  if (stated.empty()) return;
  reader.doubt(file,
               "the file gives " + stated +
                   ", and Tacet takes its numbers as they stand. If the case has other units, "
                   "convert them in the file or in the formulas. Taking the units out of the "
                   "file ends this warning.");
}

}  // namespace tacet
