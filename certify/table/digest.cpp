#include "certify/table/digest.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <array>
#include <bit>

#include "base/error.hpp"

namespace noisefloor {
namespace {

static_assert(std::endian::native == std::endian::little, "the digest is over little-endian bytes");

/// In the order of Entry::values.
constexpr std::array type_names = {"text", "uint8", "uint16", "uint32", "uint64", "float32", "float64"};

template <class Container>
std::string sha256(const Container& values) {
  std::array<unsigned char, 32> hash{};
  if (EVP_Digest(values.data(), values.size() * sizeof(values[0]), hash.data(), nullptr, EVP_sha256(), nullptr) != 1) {
    throw SystemError("OpenSSL cannot compute SHA-256");
  }
  return fmt::format("{:02x}", fmt::join(hash, ""));
}

}  // namespace

void Digest::add(const std::string& name, const Entry& entry) {
  lines_[name] = fmt::format("{} {} [{}] {}\n", name, type_names[entry.values.index()], fmt::join(entry.shape, ","),
                             std::visit([](const auto& values) { return sha256(values); }, entry.values));
}

void Digest::add(const Archive& archive) {
  for (const auto& [name, entry] : archive) add(name, entry);
}

std::string Digest::hex() const {
  std::string manifest;
  for (const auto& [name, line] : lines_) manifest += line;
  return sha256(manifest);
}

}  // namespace noisefloor
