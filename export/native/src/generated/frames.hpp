// Written by export/native/generate.py from the Python package. Do not edit.

#pragma once

#include <cstdint>

#include "numeric/points.hpp"

namespace hiq::constants::frames::fusion {
inline constexpr int CONTRAST_SPAN = 3;
inline constexpr int SPREAD_SPAN = 5;
inline constexpr float SHARPENING_PER_BLUR = 2.0F;
inline constexpr float MOST_SHARPENING = 0.4F;
inline constexpr float FULL_CONTRAST = 0.7F;
inline constexpr float LEAST_CONTRAST = 1e-04F;
}

namespace hiq::constants::frames::history {
inline constexpr int FRAMES_KEPT = 12;
inline constexpr float DECAY = 0.9F;
inline constexpr float SUREST = 10.0F;
inline constexpr float SHARED_NOISE = 0.3F;
inline constexpr int SURENESS_POWER = 4;
inline constexpr int MOST_FUSED_ROUNDS = 6;
}

namespace hiq::constants::frames::series {
inline constexpr int MOST_DESCRIBED = 3;
}
