// Written by export/native/generate.py from the Python package. Do not edit.

#pragma once

#include <cstdint>

#include "numeric/points.hpp"

namespace hiq::constants::symbol::codebook {
inline constexpr int CODEBOOKS[4][16][3] = {{{255, 255, 255}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0,
    0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0},
    {0, 0, 0}, {0, 0, 0}, {0, 0, 0}}, {{255, 255, 255}, {0, 0, 255}, {0, 255, 0}, {255, 0, 0}, {0,
    0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0},
    {0, 0, 0}, {0, 0, 0}, {0, 0, 0}}, {{255, 255, 255}, {255, 255, 0}, {255, 0, 255}, {255, 0, 0},
    {0, 255, 255}, {0, 255, 0}, {0, 0, 255}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0},
    {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}}, {{255, 255, 255}, {255, 255, 0}, {255, 0, 255},
    {255, 0, 0}, {0, 255, 255}, {0, 255, 0}, {0, 0, 255}, {0, 0, 0}, {187, 187, 187}, {187, 187,
    67}, {187, 67, 187}, {187, 67, 67}, {67, 187, 187}, {67, 187, 67}, {67, 67, 187}, {67, 67,
    67}}};
}

namespace hiq::constants::symbol::container {
inline constexpr std::uint8_t SEAL[3] = {72, 81, 1};
}

namespace hiq::constants::symbol::patterns {
inline constexpr int FINDER_RING_AND_CORE[3][2] = {{5, 2}, {3, 4}, {6, 1}};
inline constexpr int ALIGNMENT_CYCLE[6] = {6, 5, 3, 1, 2, 4};
inline constexpr int TWO_LAYER_FINDERS[3][2] = {{2, 2}, {3, 3}, {1, 1}};
inline constexpr int TWO_LAYER_CYCLE[3] = {1, 2, 3};
inline constexpr int LAST_ALIGNMENT_COLORS[4] = {1, 3, 7, 7};
}
