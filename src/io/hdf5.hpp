// The little that checkpoints need of HDF5: checksummed tables, and numbers on the root group.
#pragma once

#include <H5Cpp.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

namespace tacet::hdf5 {

/// Errors arrive as exceptions, and need not be printed too.
inline void be_quiet() { H5::Exception::dontPrint(); }

template <class T>
const H5::PredType& type_of() {
  if constexpr (std::is_same_v<T, double>) return H5::PredType::NATIVE_DOUBLE;
  if constexpr (std::is_same_v<T, std::int64_t>) return H5::PredType::NATIVE_INT64;
  if constexpr (std::is_same_v<T, std::uint64_t>) return H5::PredType::NATIVE_UINT64;
  if constexpr (std::is_same_v<T, int>) return H5::PredType::NATIVE_INT32;
  return H5::PredType::NATIVE_UINT8;
}

template <class T>
void write_number(const H5::H5File& file, const char* name, T value) {
  file.createAttribute(name, type_of<T>(), H5::DataSpace()).write(type_of<T>(), &value);
}

template <class T>
T read_number(const H5::H5File& file, const char* name) {
  const H5::Attribute attribute = file.openAttribute(name);
  if (attribute.getSpace().getSimpleExtentNpoints() != 1) throw H5::AttributeIException(name);
  T value{};
  attribute.read(type_of<T>(), &value);
  return value;
}

/// An array that is read and written by runs of its first index.
template <class T>
class Table {
 public:
  Table(const H5::H5File& file, const char* name) : set_(file.openDataSet(name)) {
    shape_.resize(set_.getSpace().getSimpleExtentNdims());
    set_.getSpace().getSimpleExtentDims(shape_.data());
    if (shape_.empty()) throw H5::DataSetIException(name);
  }

  Table(const H5::H5File& file, const char* name, std::vector<hsize_t> shape)
      : shape_(std::move(shape)) {
    const H5::DSetCreatPropList layout;
    if (rows() > 0) {
      std::vector<hsize_t> chunk = shape_;
      chunk[0] = std::clamp<hsize_t>((1 << 18) / (row_size() * sizeof(T)), 1, rows());
      layout.setChunk(rank(), chunk.data());
      layout.setFletcher32();
    }
    set_ = file.createDataSet(name, type_of<T>(), H5::DataSpace(rank(), shape_.data()), layout);
  }

  [[nodiscard]] hsize_t rows() const { return shape_[0]; }
  [[nodiscard]] hsize_t row_size() const {
    hsize_t size = 1;
    for (int i = 1; i < rank(); ++i) size *= shape_[i];
    return size;
  }

  void append(std::span<const T> values) {
    if (values.empty()) return;
    const hsize_t size = values.size();
    set_.write(values.data(), type_of<T>(), H5::DataSpace(1, &size),
               select(written_, size / row_size()));
    written_ += size / row_size();
  }

  [[nodiscard]] std::vector<T> read(hsize_t first, hsize_t number) const {
    const hsize_t size = number * row_size();
    std::vector<T> values(size);
    if (size > 0)
      set_.read(values.data(), type_of<T>(), H5::DataSpace(1, &size), select(first, number));
    return values;
  }
  [[nodiscard]] std::vector<T> read() const { return read(0, rows()); }

  /// Unlike the destructor, this reports a disk that is full.
  void close() { set_.close(); }

 private:
  [[nodiscard]] int rank() const { return static_cast<int>(shape_.size()); }

  [[nodiscard]] H5::DataSpace select(hsize_t first, hsize_t number) const {
    std::vector<hsize_t> start(shape_.size());
    std::vector<hsize_t> extent = shape_;
    start[0] = first;
    extent[0] = number;
    H5::DataSpace space = set_.getSpace();
    space.selectHyperslab(H5S_SELECT_SET, extent.data(), start.data());
    return space;
  }

  std::vector<hsize_t> shape_;
  H5::DataSet set_;
  hsize_t written_ = 0;
};

template <class Container>
void write_list(const H5::H5File& file, const char* name, const Container& values) {
  Table<typename Container::value_type> table(file, name, {values.size()});
  table.append(values);
  table.close();
}

inline std::string read_text(const H5::H5File& file, const char* name) {
  const std::vector<char> bytes = Table<char>(file, name).read();
  return {bytes.begin(), bytes.end()};
}

}  // namespace tacet::hdf5
