#pragma once

#include <set>
#include <string>
#include <vector>

namespace tacet {

/// Writes a line to stderr, once for all ranks.
void tell(const std::string& text);

/// All ranks add the same. One that is among those `printed` is not printed again.
class Warnings {
 public:
  explicit Warnings(std::set<std::string>* printed = nullptr) : printed_(printed) {}

  void add(const std::string& text);
  [[nodiscard]] const std::vector<std::string>& all() const { return all_; }

 private:
  std::set<std::string>* printed_;
  std::vector<std::string> all_;
};

/// "a", "a and b", or "a, b, c and 7 more".
std::string some_of(const std::vector<std::string>& names);

}  // namespace tacet
