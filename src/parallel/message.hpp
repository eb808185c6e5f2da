#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

namespace tacet {

/// Bytes that are read back in the order in which they were written.
class Message {
 public:
  template <class T>
  void put(std::span<const T> values) {
    static_assert(std::is_trivially_copyable_v<T>);
    if (values.empty()) return;
    const std::size_t end = bytes.size();
    bytes.resize(end + values.size_bytes());
    std::memcpy(&bytes[end], values.data(), values.size_bytes());
  }
  template <class T>
  void put(const T& value) {
    put(std::span<const T>(&value, 1));
  }
  template <class Container>
  void put_sized(const Container& values) {
    put(values.size());
    put(std::span<const typename Container::value_type>(values));
  }

  template <class T>
  void take(std::span<T> values) {
    if (values.empty()) return;
    std::memcpy(static_cast<void*>(values.data()), &bytes.at(read_), values.size_bytes());
    read_ += values.size_bytes();
  }
  template <class T>
  T take() {
    T value{};
    take(std::span<T>(&value, 1));
    return value;
  }
  template <class Container>
  Container take_sized() {
    Container values;
    values.resize(take<std::size_t>());
    take(std::span<typename Container::value_type>(values));
    return values;
  }

  [[nodiscard]] bool exhausted() const { return read_ == bytes.size(); }

  std::vector<std::byte> bytes;

 private:
  std::size_t read_ = 0;
};

}  // namespace tacet
