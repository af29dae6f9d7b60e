// Says why an image gave no code. Advice names a measured cause, or says what is known.

#pragma once

#include <optional>

#include "scan/search.hpp"

namespace hiq {

/// Nothing if a code was read, and no other is likely to be in the image.
std::optional<Failure> diagnose(const Locator& locator, const Places& places);

}  // namespace hiq
