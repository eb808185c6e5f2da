#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <span>

namespace tacet {

/// Rounds a number of doubles up to whole cache lines.
constexpr int padded(int values) { return (values + 7) / 8 * 8; }

/// Doubles that start on a cache line. They are left untouched, so that their pages land next to
/// the thread that first writes them.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t size);

  [[nodiscard]] double* data() const { return data_.get(); }
  [[nodiscard]] std::size_t size() const { return data_ ? size_ : 0; }
  [[nodiscard]] std::size_t bytes() const { return size() * sizeof(double); }
  explicit operator bool() const { return data_ != nullptr; }

  /// Has the system provide all pages now, next to the calling thread. Spoils the contents.
  void touch() const;

  /// Room for at least `size` values. Growing drops the contents.
  double* at_least(std::size_t size) {
    if (size > this->size()) *this = Buffer(size);
    return data();
  }

 private:
  struct Free {
    void operator()(double* data) const { std::free(data); }
  };
  std::unique_ptr<double, Free> data_;
  std::size_t size_ = 0;
};

/// A buffer of equal records, each on a cache line of its own.
class Records {
 public:
  Records() = default;
  Records(int number, int values) { reshape(number, values); }

  /// Drops the contents, but keeps the memory unless it is too small or far too large.
  void reshape(int number, int values) {
    stride_ = padded(values);
    const auto size = static_cast<std::size_t>(number * stride_);
    if (size > buffer_.size() || 2 * size < buffer_.size()) buffer_ = Buffer(size);
  }

  double* operator[](int record) const { return buffer_.data() + record * stride_; }
  [[nodiscard]] std::span<double> span(int first, int number) const {
    return {(*this)[first], (*this)[first + number]};
  }
  [[nodiscard]] int stride() const { return static_cast<int>(stride_); }
  [[nodiscard]] const Buffer& buffer() const { return buffer_; }

 private:
  std::ptrdiff_t stride_ = 0;
  Buffer buffer_;
};

}  // namespace tacet
