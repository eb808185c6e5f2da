#pragma once

#include <string>
#include <vector>

namespace tacet {

/// Writes a line to stderr, once for all ranks.
void tell(const std::string& text);

/// All ranks add the same. A process prints each once, however many runs it makes.
class Warnings {
 public:
  void add(const std::string& text);
  [[nodiscard]] const std::vector<std::string>& all() const { return all_; }

 private:
  std::vector<std::string> all_;
};

/// "a", "a and b", or "a, b, c and 7 more".
std::string some_of(const std::vector<std::string>& names);

}  // namespace tacet
