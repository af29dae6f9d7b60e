// Written by export/native/generate.py from the Python package. Do not edit.

#pragma once

#include <cstdint>

#include "numeric/points.hpp"

namespace hiq::constants::reading::attempt {
inline constexpr int PHOTO_PATIENCE = 4;
inline constexpr int FRAME_PATIENCE = 2;
inline constexpr int ROUNDS_PER_PATIENCE = 5;
inline constexpr int MOST_DENSE_ROUNDS = 9;
inline constexpr float PLAUSIBLE_FORMAT = 0.45F;
inline constexpr float LIKELY_FORMAT = 0.6F;
inline constexpr float SURE_FORMAT = 0.75F;
inline constexpr float RIVAL_FORMAT = 0.65F;
inline constexpr float SURELY_GRAY = 0.0005F;
inline constexpr float SURELY_COLORED = 0.015F;
inline constexpr int FAINT_ORDER[4] = {1, 3, 2, 4};
inline constexpr int RED_TIMING_ORDER[4] = {2, 3, 4, 1};
inline constexpr int COLORED_ORDER[4] = {3, 4, 1, 2};
}

namespace hiq::constants::reading::beliefs {
inline constexpr float SUREST = 0.999999F;
inline constexpr float FAINTEST = 1e-04F;
inline constexpr float ZERO = 1e+06F;
}

namespace hiq::constants::reading::block_proof {
inline constexpr int MATCHES_NEEDED[32] = {0, 0, 0, 0, 0, 0, 0, 5, 5, 5, 5, 5, 5, 6, 6, 6, 6, 6, 6,
    6, 6, 6, 6, 6, 6, 6, 6, 7, 7, 7, 7, 7};
}

namespace hiq::constants::reading::blocks {
inline constexpr float HOPELESS_LOAD = 1.3F;
inline constexpr float MIRRORED_SHARE = 0.9F;
inline constexpr float CHANCE_FORMAT = 0.55F;
inline constexpr float LEAST_AGREEMENT = 0.6F;
}

namespace hiq::constants::reading::classifier {
inline constexpr int CONTRACT_VERSION = 1;
inline constexpr int LARGEST_FILE_BYTES = 268435456;
inline constexpr float LARGEST_LLR = 30.0F;
}

namespace hiq::constants::reading::codeword {
inline constexpr float LIKELY_HEADER = 4.5F;
inline constexpr float SURE_HEADER = 7.0F;
inline constexpr float TRUST = 0.75F;
inline constexpr float SUREST = 10.0F;
inline constexpr int MOST_PASSES = 10;
inline constexpr float LEAST_MENDING = 0.04F;
inline constexpr int FEW_BROKEN = 8;
inline constexpr float NEARLY_MENDED = 0.08F;
inline constexpr float USABLE_PARITY = 0.85F;
inline constexpr float PROGRESS_SCALES[4] = {0.25F, 0.5F, 1.0F, 2.0F};
inline constexpr int MODULES_PER_WITHHELD = 60;
inline constexpr int CHANCE_DEVIATIONS = 6;
}

namespace hiq::constants::reading::correction {
inline constexpr float KNOWN = 30.0F;
}

namespace hiq::constants::reading::graphs {
inline constexpr int FEEDBACK_CONTRACT = 1;
}

namespace hiq::constants::reading::hidden_layers {
inline constexpr float FALSE_ALARM = 1e-04F;
inline constexpr int SIDE = 45;
inline constexpr float FAINT_SHADE = 0.01F;
inline constexpr float PLAIN_SHADE = 0.06F;
inline constexpr float WEAKEST_LAYER = 0.05F;
inline constexpr float FULL_GAIN_SHARE = 0.6F;
inline constexpr float LARGEST_BET = 0.8F;
inline constexpr int SHADE_LLR = 4;
inline constexpr float LIKELY_FORMAT = 0.6F;
inline constexpr float LEAST_REDNESS = 0.15F;
inline constexpr float LEAST_PURE_SHARE = 0.98F;
inline constexpr float LEAST_COLORED_SHARE = 0.01F;
}

namespace hiq::constants::reading::hypothesis {
inline constexpr float LEAST_GAIN = 0.06F;
inline constexpr float READABLE_LOAD = 0.7F;
inline constexpr float REACHABLE_LOAD = 1.0F;
inline constexpr int ROUNDS_AHEAD = 4;
inline constexpr float HOPELESS_LOAD = 2.2F;
inline constexpr int PATIENCE_PER_STALL = 4;
inline constexpr float LEAST_CLEARING = 0.02F;
inline constexpr int PILOTS = 200;
inline constexpr float SURE_LAYER_CREDIT = 0.05F;
inline constexpr float STANDARD_FORMAT = 0.75F;
inline constexpr float PLAIN_FORMAT = 0.85F;
inline constexpr float LIT_QUANTILE = 0.99F;
}

namespace hiq::constants::reading::layer {
inline constexpr int ERASURE_COUNTS[32][5] = {{0, 0, 0, 0, 0}, {-1, -1, -1, -1, -1}, {0, 0, 0, 0,
    0}, {-1, 1, 1, 1, 1}, {0, 0, 2, 2, 2}, {1, 1, 1, 3, 3}, {0, 2, 2, 4, 4}, {1, 1, 3, 3, 5}, {0, 2,
    4, 4, 6}, {1, 3, 3, 5, 7}, {2, 4, 4, 6, 8}, {1, 3, 5, 7, 9}, {2, 4, 6, 8, 8}, {1, 5, 7, 9, 9},
    {2, 4, 6, 8, 10}, {3, 5, 7, 9, 11}, {2, 6, 8, 10, 12}, {3, 5, 9, 11, 13}, {2, 6, 8, 12, 14}, {3,
    7, 9, 13, 15}, {4, 8, 10, 12, 16}, {3, 7, 11, 13, 17}, {4, 8, 12, 14, 18}, {3, 9, 11, 15, 17},
    {4, 8, 12, 16, 18}, {5, 9, 13, 17, 19}, {4, 10, 14, 18, 20}, {5, 9, 13, 17, 21}, {4, 10, 14, 18,
    22}, {5, 11, 15, 19, 23}, {6, 12, 16, 20, 24}, {5, 11, 17, 21, 25}};
inline constexpr int FLIPPED_BITS = 5;
inline constexpr int FLIPPED_BLOCKS = 2;
inline constexpr float MOST_LOAD_TO_FLIP = 0.7F;
inline constexpr int FLIPPED_BITS_OF_LAST = 7;
inline constexpr float RISK_OF_A_RETRY = 1.6666667e-10F;
}

namespace hiq::constants::reading::shades {
inline constexpr int LIGHT_SPAN = 5;
inline constexpr int TINT_SPAN = 9;
inline constexpr float TINT_PRIOR = 0.5F;
inline constexpr float RIDGE = 0.01F;
inline constexpr float BLEED_RIDGE = 0.3F;
inline constexpr int BLEED_ROUNDS = 2;
inline constexpr float EXTREME_SHARE = 0.05F;
inline constexpr float LEAST_CONTRAST = 0.01F;
}
