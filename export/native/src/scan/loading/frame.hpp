// From a caller's description of a frame to an image.

#pragma once

#include <optional>
#include <string>

#include "hiq.h"
#include "scan/loading/image.hpp"

namespace hiq {

/// What is wrong with a frame, if anything. No pixel is read.
std::optional<std::string> fault_in(const hiq_frame& frame);

/// A view of a frame that has no fault.
Image view_of(const hiq_frame& frame);

}  // namespace hiq
