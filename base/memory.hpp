#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace noisefloor {

/// Four fifths of the memory that this process may have: the least of the machine's, its control group's and its own
/// address-space limit.
[[nodiscard]] std::uint64_t default_memory_limit();

/// Bytes from "512M", "1.5 GiB" or "4gb", in powers of 1024. Throws InputError on anything else.
[[nodiscard]] std::uint64_t parse_bytes(std::string_view text);

/// As "1.5 GiB".
[[nodiscard]] std::string format_bytes(double bytes);

}  // namespace noisefloor
