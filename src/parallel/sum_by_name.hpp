#pragma once

#include "parallel/ranks.hpp"

namespace tacet::ranks {

/// Over all ranks, and on all of them. A rank need not have every name.
template <class T>
std::map<std::string, T> sum_by_name(const std::map<std::string, T>& own) {
  using Sums = std::map<std::string, T>;
  const auto packed = [](const Sums& sums) {
    Message message;
    for (const auto& [name, value] : sums) {
      message.put_sized(name);
      message.put(value);
    }
    return message;
  };
  const auto added = [](Sums sums, Message message) {
    while (!message.exhausted()) {
      T& sum = sums[message.take_sized<std::string>()];
      sum += message.take<T>();
    }
    return sums;
  };
  return added({}, broadcast(fold_to_root(packed(own), [&](Message a, Message b) {
                 return packed(added(added({}, std::move(a)), std::move(b)));
               })));
}

}  // namespace tacet::ranks
