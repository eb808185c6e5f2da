#pragma once

#include <stdexcept>
#include <string>

#include "support/printable.hpp"

namespace tacet {

/// A failure that is told to the user, with the exit status that it stands for.
class Error : public std::runtime_error {
 public:
  /// An error that every rank throws lets them end in order. Any other aborts them.
  enum Reach { on_this_rank, on_all_ranks };

  Error(int status, const std::string& message, Reach reach)
      : std::runtime_error(printable(message)), status_(status), reach_(reach) {}

  [[nodiscard]] int status() const { return status_; }
  [[nodiscard]] Reach reach() const { return reach_; }

 private:
  int status_;
  Reach reach_;
};

/// The command line or the case is wrong. All ranks read the same, and so find the same faults.
struct InputError : Error {
  explicit InputError(const std::string& message) : Error(2, message, on_all_ranks) {}
};

/// The input was accepted, but the run could not be finished.
struct RunError : Error {
  explicit RunError(const std::string& message, Reach reach = on_this_rank)
      : Error(1, message, reach) {}
};

/// Within a handler: whatever was thrown, as the user is to see it.
inline Error current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return RunError("out of memory. Use a coarser mesh, a lower degree or more machines.");
  } catch (const std::exception& error) {
    return RunError(error.what());
  }
}

}  // namespace tacet
