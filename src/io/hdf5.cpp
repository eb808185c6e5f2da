#include "io/hdf5.hpp"

#include <hdf5.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <numeric>

#include "tacet/detail/geometry.hpp"

namespace tacet::hdf5 {
namespace {

/// HDF5 tells of a system error only in the text of its innermost message.
[[noreturn]] void throw_last_error() {
  std::string text;
  H5Ewalk2(
      H5E_DEFAULT, H5E_WALK_UPWARD,
      [](unsigned /*depth*/, const H5E_error2_t* error, void* into) {
        *static_cast<std::string*>(into) = error->desc != nullptr ? error->desc : "";
        return 1;
      },
      &text);
  const std::string_view mark = "errno = ";
  const std::size_t place = text.find(mark);
  const long cause =
      place == std::string::npos ? 0 : std::strtol(&text[place + mark.size()], nullptr, 10);
  throw Failure(text, cause == EINVAL ? 0 : static_cast<int>(cause));  // a bad address is damage
}

template <class Status>
Status checked(Status status) {
  if (status < 0) throw_last_error();
  return status;
}

hid_t native(Type type) {
  const std::array types{H5T_NATIVE_DOUBLE, H5T_NATIVE_FLOAT, H5T_NATIVE_INT64,
                         H5T_NATIVE_UINT64, H5T_NATIVE_INT32, H5T_NATIVE_UINT8};
  return types[static_cast<int>(type)];
}

Object space_of(const Shape& shape) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  return Object(H5Screate_simple(count(extents), extents.data(), nullptr));
}

std::vector<std::string> texts_of(const Object& attribute, const Object& type, std::size_t size) {
  std::vector<std::string> texts;
  if (H5Tis_variable_str(type.id()) > 0) {
    std::vector<char*> starts(size);
    checked(H5Aread(attribute.id(), type.id(), starts.data()));
    for (char* start : starts) {
      texts.emplace_back(start != nullptr ? start : "");
      H5free_memory(start);
    }
    return texts;
  }
  const std::size_t length = H5Tget_size(type.id());
  std::string all(size * length, '\0');
  checked(H5Aread(attribute.id(), type.id(), all.data()));
  for (std::size_t i = 0; i < size; ++i)
    texts.emplace_back(&all[i * length], strnlen(&all[i * length], length));
  return texts;
}

hid_t open_file(const Path& path, File::Mode mode) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);  // errors become exceptions, and are not printed
  const Object access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  checked(H5Pset_file_locking(access.id(), false, true));
#else
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
#endif
  if (mode == File::reading) return checked(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id()));
  // From the format of HDF5 1.10 on, all metadata have checksums.
  checked(H5Pset_libver_bounds(access.id(), H5F_LIBVER_V110, H5F_LIBVER_V110));
  return checked(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id()));
}

}  // namespace

Object::Object(std::int64_t id) : id_(checked(id)) {}

Object::~Object() {
  if (id_ >= 0) H5Idec_ref(id_);
}

void Object::close() { checked(H5Idec_ref(std::exchange(id_, -1))); }

bool Object::has_number(const char* name) const { return checked(H5Aexists(id_, name)) > 0; }

std::optional<Attribute> Object::attribute(const char* name) const {
  if (!has_number(name)) return std::nullopt;
  const Object stored(H5Aopen(id_, name, H5P_DEFAULT));
  const Object type(H5Aget_type(stored.id()));
  const auto size = checked(H5Sget_simple_extent_npoints(Object(H5Aget_space(stored.id())).id()));
  const H5T_class_t kind = H5Tget_class(type.id());
  Attribute result{.numbers = {}, .texts = {}, .is_integer = kind == H5T_INTEGER};
  if (size == 0) return result;
  if (kind == H5T_INTEGER || kind == H5T_FLOAT) {
    result.numbers.resize(size);
    checked(H5Aread(stored.id(), H5T_NATIVE_DOUBLE, result.numbers.data()));
  } else if (kind == H5T_STRING) {
    result.texts = texts_of(stored, type, size);
  }
  return result;
}

void Object::read_number(const char* name, Type type, void* value) const {
  const Object attribute(H5Aopen(id_, name, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Object(H5Aget_space(attribute.id())).id()) != 1)
    throw Failure(std::string(name) + " is not one number");
  checked(H5Aread(attribute.id(), native(type), value));
}

void Object::write_number(const char* name, Type type, const void* value) const {
  const Object scalar(H5Screate(H5S_SCALAR));
  const Object attribute(
      H5Acreate2(id_, name, native(type), scalar.id(), H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute.id(), native(type), value));
}

Table::Table(std::int64_t id) : Object(id) {
  const Object space(H5Dget_space(id));
  std::vector<hsize_t> extents(checked(H5Sget_simple_extent_ndims(space.id())));
  if (extents.empty()) throw Failure("it is not an array");
  checked(H5Sget_simple_extent_dims(space.id(), extents.data(), nullptr));
  shape_.assign(extents.begin(), extents.end());
}

std::int64_t Table::row_size() const {
  return std::reduce(shape_.begin() + 1, shape_.end(), std::int64_t{1}, std::multiplies());
}

Table::Storage Table::storage() const {
  const Object type(H5Dget_type(id()));
  const bool is_integer = H5Tget_class(type.id()) == H5T_INTEGER;
  Storage storage{is_integer,
                  !is_integer || H5Tget_sign(type.id()) == H5T_SGN_2,
                  8 * static_cast<int>(H5Tget_size(type.id())),
                  {},
                  {}};
  const Object layout(H5Dget_create_plist(id()));
  H5D_fill_value_t status{};
  checked(H5Pfill_value_defined(layout.id(), &status));
  if (status == H5D_FILL_VALUE_USER_DEFINED)
    checked(H5Pget_fill_value(layout.id(), H5T_NATIVE_DOUBLE, &storage.fill.emplace()));
  for (int i = 0; i < H5Pget_nfilters(layout.id()); ++i) {
    std::array<char, 64> name{};
    const H5Z_filter_t filter = checked(H5Pget_filter2(layout.id(), i, nullptr, nullptr, nullptr,
                                                       name.size(), name.data(), nullptr));
    if (H5Zfilter_avail(filter) <= 0)
      storage.missing_filter = name[0] != '\0' ? name.data() : std::to_string(filter);
  }
  return storage;
}

std::vector<std::string> Table::dimension_scales() const {
  if (!has_number("DIMENSION_LIST")) return {};
  const Object attribute(H5Aopen(id(), "DIMENSION_LIST", H5P_DEFAULT));
  const Object space(H5Aget_space(attribute.id()));
  const Object type(H5Tvlen_create(H5T_STD_REF_OBJ));
  std::vector<hvl_t> lists(checked(H5Sget_simple_extent_npoints(space.id())));
  checked(H5Aread(attribute.id(), type.id(), lists.data()));
  std::vector<std::string> names;
  for (const hvl_t& list : lists) {
    std::array<char, 1024> name{};
    if (list.len > 0) H5Rget_name(id(), H5R_OBJECT, list.p, name.data(), name.size());
    names.emplace_back(name.data());
    H5free_memory(list.p);
  }
  return names;
}

std::int64_t Table::offset() const {
  return rows() > 0 ? checked(static_cast<std::int64_t>(H5Dget_offset(id()))) : 0;
}

void Table::read_rows(std::int64_t first, std::int64_t number, Type type, void* values) const {
  std::vector<hsize_t> start(shape_.size());
  std::vector<hsize_t> extents(shape_.begin(), shape_.end());
  start[0] = first;
  extents[0] = number;
  const Object in_file(H5Dget_space(id()));
  checked(H5Sselect_hyperslab(in_file.id(), H5S_SELECT_SET, start.data(), nullptr, extents.data(),
                              nullptr));
  const Object in_memory = space_of({extents.begin(), extents.end()});
  checked(H5Dread(id(), native(type), in_memory.id(), in_file.id(), H5P_DEFAULT, values));
}

bool is_hdf5(const Path& path) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return H5Fis_hdf5(path.c_str()) > 0;
}

File::File(const Path& path, Mode mode) : Object(open_file(path, mode)) {}

std::vector<std::string> File::names() const {
  std::vector<std::string> names;
  const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* /*link*/, void* all) {
    static_cast<std::vector<std::string>*>(all)->emplace_back(name);
    return 0;
  };
  checked(H5Lvisit(id(), H5_INDEX_NAME, H5_ITER_INC, add, &names));
  std::erase_if(names, [&](const std::string& name) { return !has_table(name); });
  return names;
}

bool File::has_table(const std::string& name) const {
  const hid_t table = H5Dopen2(id(), name.c_str(), H5P_DEFAULT);
  return table >= 0 && H5Dclose(table) >= 0;
}

Table File::table(const std::string& name) const {
  return Table(H5Dopen2(id(), name.c_str(), H5P_DEFAULT));
}

std::string File::text(const char* name) const {
  const std::vector<char> bytes = table(name).read<char>();
  return {bytes.begin(), bytes.end()};
}

Table File::reserve(const char* name, Type type, const Shape& shape) const {
  const Object layout(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_alloc_time(layout.id(), H5D_ALLOC_TIME_EARLY));
  checked(H5Pset_fill_time(layout.id(), H5D_FILL_TIME_NEVER));
  return Table(checked(H5Dcreate2(id(), name, native(type), space_of(shape).id(), H5P_DEFAULT,
                                  layout.id(), H5P_DEFAULT)));
}

void File::write_list(const char* name, Type type, const void* values, std::size_t size) const {
  const Object layout(H5Pcreate(H5P_DATASET_CREATE));
  if (const hsize_t chunk = size; size > 0) {
    checked(H5Pset_chunk(layout.id(), 1, &chunk));
    checked(H5Pset_fletcher32(layout.id()));
  }
  const Object space = space_of({static_cast<std::int64_t>(size)});
  Object list(
      H5Dcreate2(id(), name, native(type), space.id(), H5P_DEFAULT, layout.id(), H5P_DEFAULT));
  if (size > 0) checked(H5Dwrite(list.id(), native(type), H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  list.close();
}

}  // namespace tacet::hdf5
