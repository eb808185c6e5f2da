#pragma once

#include <cstdint>
#include <vector>

namespace tacet {

/// Who waits for whom: a read follows the last write, and a write all accesses since. StarPU has
/// the same rule for its handles. The caller numbers the pieces of data, and their users.
class Precedence {
 public:
  using User = std::int64_t;

  explicit Precedence(int pieces = 0) : pieces_(pieces) {}

  /// Calls `follows(earlier, it_wrote)` for each user that this access must wait for.
  template <class Follows>
  void add(User user, int piece, bool modifies, Follows follows) {
    Users& users = pieces_[piece];
    if (users.is_written) follows(users.writer, true);
    if (!modifies) return users.readers.push_back(user);
    for (const User reader : users.readers) follows(reader, false);
    users.readers.clear();
    users.writer = user;
    users.is_written = true;
  }

 private:
  struct Users {
    bool is_written = false;
    User writer = 0;
    std::vector<User> readers;
  };

  std::vector<Users> pieces_;
};

}  // namespace tacet
