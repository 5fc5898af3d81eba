#pragma once

#include <fmt/core.h>

#include <utility>

#include "noisefloor/error.hpp"

namespace noisefloor {

/// Throws InputError with a formatted message.
template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace noisefloor
