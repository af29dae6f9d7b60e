// Written by export/native/generate.py from the Python package. Do not edit.

#pragma once

#include <cstdint>

#include "numeric/points.hpp"

namespace hiq::constants::frames::history {
inline constexpr int FRAMES_KEPT = 12;
inline constexpr float DECAY = 0.9F;
}

namespace hiq::constants::frames::series {
inline constexpr int MOST_DESCRIBED = 3;
}
