// Written by export/native/generate.py from the Python package. Do not edit.

#pragma once

#include <cstdint>

#include "numeric/points.hpp"

namespace hiq::constants::loading::limits {
inline constexpr int MAX_PIXELS = 250000000;
}
