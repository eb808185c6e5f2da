// The little that Tacet needs of HDF5. It uses the C interface, which parallel builds have too.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

#include "io/files.hpp"

namespace tacet::hdf5 {

struct Failure : std::runtime_error {
  explicit Failure(const std::string& what, int error = 0) : runtime_error(what), cause(error) {}
  int cause;  ///< An `errno` if the system failed, and 0 if the file is not as it should be.
};

enum class Type { float64, float32, int64, uint64, int32, byte };

template <class T>
constexpr Type type_of() {
  if constexpr (std::is_same_v<T, double>) return Type::float64;
  if constexpr (std::is_same_v<T, float>) return Type::float32;
  if constexpr (std::is_same_v<T, std::int64_t>) return Type::int64;
  if constexpr (std::is_same_v<T, std::uint64_t>) return Type::uint64;
  if constexpr (std::is_same_v<T, int>) return Type::int32;
  return Type::byte;
}

using Shape = std::vector<std::int64_t>;

/// As another program may have written it: numbers, texts, or neither.
struct Attribute {
  std::vector<double> numbers;
  std::vector<std::string> texts;
  bool is_integer = false;
};

/// Anything that HDF5 has opened.
class Object {
 public:
  /// Throws if `id` says that the opening failed.
  explicit Object(std::int64_t id);
  Object(Object&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Object& operator=(Object&&) = delete;
  ~Object();

  [[nodiscard]] std::int64_t id() const { return id_; }

  /// Unlike the destructor, this reports a failure.
  void close();

  [[nodiscard]] std::optional<Attribute> attribute(const char* name) const;

  /// Attributes of one value.
  [[nodiscard]] bool has_number(const char* name) const;
  template <class T>
  [[nodiscard]] T number(const char* name) const {
    T value{};
    read_number(name, type_of<T>(), &value);
    return value;
  }
  template <class T>
  void set_number(const char* name, T value) const {
    write_number(name, type_of<T>(), &value);
  }

 private:
  void read_number(const char* name, Type type, void* value) const;
  void write_number(const char* name, Type type, const void* value) const;

  std::int64_t id_;
};

/// An array that is read by runs of its first index.
class Table : public Object {
 public:
  explicit Table(std::int64_t id);

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::int64_t rows() const { return shape_[0]; }
  [[nodiscard]] std::int64_t row_size() const;

  struct Storage {
    bool is_integer;
    bool is_signed;
    int bits;
    std::optional<double> fill;  ///< Of the places that were never written, if the file sets one.
    std::string missing_filter;  ///< A compression that this HDF5 cannot undo.
  };
  [[nodiscard]] Storage storage() const;

  /// The path of the dataset that labels each index, if any does.
  [[nodiscard]] std::vector<std::string> dimension_scales() const;

  /// Of a table that has been reserved: where its values start in the file.
  [[nodiscard]] std::int64_t offset() const;

  template <class T>
  [[nodiscard]] std::vector<T> read(std::int64_t first, std::int64_t number) const {
    std::vector<T> values(number * row_size());
    if (!values.empty()) read_rows(first, number, type_of<T>(), values.data());
    return values;
  }
  template <class T>
  [[nodiscard]] std::vector<T> read() const {
    return read<T>(0, rows());
  }
  void read_rows(std::int64_t first, std::int64_t number, Type type, void* values) const;

 private:
  Shape shape_;
};

bool is_hdf5(const Path& path);

/// It takes no lock, as many clusters' file systems have none. Files are replaced, never changed.
class File : public Object {
 public:
  enum Mode { reading, creating };
  File(const Path& path, Mode mode);

  /// Of all its datasets.
  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] bool has_table(const std::string& name) const;
  [[nodiscard]] Table table(const std::string& name) const;
  [[nodiscard]] std::string text(const char* name) const;

  /// Room for values in one piece, which the caller writes without HDF5.
  [[nodiscard]] Table reserve(const char* name, Type type, const Shape& shape) const;

  /// With a checksum.
  template <class Container>
  void write_list(const char* name, const Container& values) const {
    write_list(name, type_of<typename Container::value_type>(), values.data(), values.size());
  }

 private:
  void write_list(const char* name, Type type, const void* values, std::size_t size) const;
};

}  // namespace tacet::hdf5
