#pragma once

#include <cstddef>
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

  /// For values of which few will be used: only the pages that are written take memory.
  static Buffer reserved(std::size_t size);

  [[nodiscard]] double* data() { return data_.get(); }
  [[nodiscard]] const double* data() const { return data_.get(); }
  [[nodiscard]] std::size_t size() const { return data_ ? size_ : 0; }
  [[nodiscard]] std::size_t bytes() const { return size() * sizeof(double); }
  explicit operator bool() const { return data_ != nullptr; }

  /// Has the system provide all pages now, next to the calling thread. Spoils the contents.
  void touch();

  /// Room for at least `size` values. Growing drops the contents.
  double* at_least(std::size_t size) {
    if (size > this->size()) *this = Buffer(size);
    return data();
  }

  /// The same, but it also gives up memory that is far too large.
  double* about(std::size_t size) {
    if (2 * size < this->size()) *this = {};
    return at_least(size);
  }

 private:
  struct Free {
    void operator()(double* data) const;
    std::size_t mapped_bytes;
  };
  std::unique_ptr<double, Free> data_;
  std::size_t size_ = 0;
};

/// Equal records in memory that is owned elsewhere. A const one is read-only, and none can be
/// copied, which would get round that.
template <class T>
class RowsOf {
 public:
  RowsOf() = default;
  RowsOf(T* data, int stride) : data_(data), stride_(stride) {}
  RowsOf(RowsOf&&) noexcept = default;
  RowsOf& operator=(RowsOf&&) noexcept = default;

  T* operator[](int record) { return data_ + record * stride_; }
  const T* operator[](int record) const { return data_ + record * stride_; }
  [[nodiscard]] std::span<const T> span(int first, int number) const {
    return {(*this)[first], (*this)[first + number]};
  }
  [[nodiscard]] int stride() const { return static_cast<int>(stride_); }

 private:
  T* data_ = nullptr;
  std::ptrdiff_t stride_ = 0;
};
using Rows = RowsOf<double>;

/// Rows with a buffer of their own, each starting on a cache line.
class Records : public Rows {
 public:
  Records() = default;
  Records(int number, int values) { reshape(number, values); }

  /// Drops the contents, but keeps the memory if it fits.
  void reshape(int number, int values) {
    const std::size_t size = static_cast<std::size_t>(number) * padded(values);
    Rows::operator=({buffer_.about(size), padded(values)});
  }

 private:
  Buffer buffer_;
};

}  // namespace tacet
