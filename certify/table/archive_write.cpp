#include <algorithm>
#include <set>

#include "base/error.hpp"
#include "base/files.hpp"
#include "certify/table/archive.hpp"
#include "certify/table/digest.hpp"
#include "certify/table/hdf5.hpp"

namespace noisefloor {
namespace {

using hdf5::Handle;
using hdf5::must;

/// Without this, two files of the same content would differ in their bytes.
Handle timeless(hid_t property_class) {
  Handle properties(H5Pcreate(property_class));
  must(H5Pset_obj_track_times(properties, false));
  return properties;
}

/// Text has a fixed length, because HDF5 keeps variable-length text in a heap that it reads without a checksum.
Handle type_of(const Entry& entry) {
  const auto* text = std::get_if<std::string>(&entry.values);
  if (text == nullptr) return Handle(H5Tcopy(hdf5::number_type(entry.values.index())));
  Handle type(H5Tcopy(H5T_C_S1));
  must(H5Tset_size(type, std::max<std::size_t>(text->size(), 1)));
  must(H5Tset_strpad(type, H5T_STR_NULLPAD));
  must(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

}  // namespace

struct ArchiveWriter::State {
  explicit State(const std::filesystem::path& destination) : name(destination.string()), atomic(destination) {}

  std::string name;
  AtomicFile atomic;
  Handle file;
  Digest digest;
  std::set<std::string> objects;

  template <class Work>
  void in_session(Work&& work) {
    const hdf5::Session session;
    try {
      work();
    } catch (const hdf5::Failure& failure) {
      throw SystemError(fmt::format("{}: cannot write: {}", name, failure.what()));
    }
  }

  void make_group(const std::string& path) {
    if (path.empty() || !objects.insert(path).second) return;
    make_parent(path);
    const Handle group(H5Gcreate2(file, path.c_str(), H5P_DEFAULT, timeless(H5P_GROUP_CREATE), H5P_DEFAULT));
  }

  void make_parent(const std::string& path) {
    if (const auto slash = path.rfind('/'); slash != std::string::npos) make_group(path.substr(0, slash));
  }

  /// A dataset's name sorts before its attributes' names, so it exists by the time they come.
  void write(const std::string& path, const Entry& entry) {
    const Handle type = type_of(entry);
    const std::vector<hsize_t> extents(entry.shape.begin(), entry.shape.end());
    const Handle space(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
    const void* data = std::visit([](const auto& values) -> const void* { return values.data(); }, entry.values);
    if (const auto at = path.find('@'); at != std::string::npos) {
      make_group(path.substr(0, at));
      const Handle owner(H5Oopen(file, ("/" + path.substr(0, at)).c_str(), H5P_DEFAULT));
      const Handle attribute(H5Acreate2(owner, path.c_str() + at + 1, type, space, H5P_DEFAULT, H5P_DEFAULT));
      if (data != nullptr) must(H5Awrite(attribute, type, data));
    } else {
      make_parent(path);
      objects.insert(path);
      Handle dataset(
          H5Dcreate2(file, path.c_str(), type, space, H5P_DEFAULT, timeless(H5P_DATASET_CREATE), H5P_DEFAULT));
      if (data != nullptr) must(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
      must(H5Dclose(dataset.release()));  // Small writes are buffered, and fail only here.
    }
  }
};

ArchiveWriter::ArchiveWriter(const std::filesystem::path& file, Format format) : state_(std::make_unique<State>(file)) {
  state_->in_session([&] {
    Handle created(
        H5Fcreate(state_->atomic.temporary().c_str(), H5F_ACC_TRUNC, timeless(H5P_FILE_CREATE), hdf5::file_access()));
    state_->file = std::move(created);
  });
  add({{"@format", {std::string(format.name), {}}}, {"@format_version", {std::vector{format.version}, {}}}});
}

ArchiveWriter::~ArchiveWriter() {
  const hdf5::Session session;
  state_->file = {};
}

void ArchiveWriter::add(const Archive& piece) {
  state_->digest.add(piece);
  state_->in_session([&] {
    for (const auto& [path, entry] : piece) state_->write(path, entry);
  });
}

std::string ArchiveWriter::commit() {
  std::string digest = state_->digest.hex();
  state_->in_session([&] {
    state_->write("@digest", {digest, {}});
    must(H5Fclose(state_->file.release()));
  });
  state_->atomic.commit();
  return digest;
}

std::string write_archive(const std::filesystem::path& file, Format format, const Archive& archive) {
  ArchiveWriter writer(file, format);
  writer.add(archive);
  return writer.commit();
}

}  // namespace noisefloor
