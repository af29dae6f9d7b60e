// Written by export/native/generate.py from the Python package. Do not edit.

#pragma once

#include <cstdint>

#include "numeric/points.hpp"

namespace hiq::constants::geometry::alignment {
inline constexpr int TAPS = 3;
inline constexpr float DEVIATION = 0.08F;
inline constexpr float LEAST_SCORE = 0.5F;
inline constexpr float LEAST_VARIANCE = 1e-05F;
inline constexpr float MOST_OUTLIER_SCORE = 5.0F;
inline constexpr float SURE_ENOUGH = 1.6F;
inline constexpr float NEARLY_SUREST = 1.3F;
inline constexpr float REACH_DEVIATIONS = 2.0F;
inline constexpr float LEAST_REACH = 1.5F;
inline constexpr float MOST_REACH = 6.0F;
inline constexpr float DISTANCE_COST = 0.02F;
inline constexpr float DISTANCE_ALLOWANCE = 0.3F;
inline constexpr int LEAST_COLORED_PATTERNS = 5;
inline constexpr float LEAST_TINT = 0.1F;
inline constexpr float LEAST_SCHEME_SHARE = 0.8F;
}

namespace hiq::constants::geometry::homography {
inline constexpr float FINDER_WEIGHT = 0.6F;
inline constexpr float ALIGNMENT_WEIGHT = 0.4F;
}

namespace hiq::constants::geometry::inset {
inline constexpr float TAP_OFFSET = 0.17F;
inline constexpr int STRIDE = 2;
inline constexpr int WINDOW = 3;
inline constexpr int FINDER_MODULES = 8;
inline constexpr int MARGIN_MODULES = 4;
inline constexpr float LEAST_RATIO = 2.5F;
inline constexpr float LEAST_SHARE = 0.25F;
}

namespace hiq::constants::geometry::locate {
inline constexpr float LEAST_EVIDENCE = 0.3F;
inline constexpr float PLAIN_EVIDENCE = 0.6F;
inline constexpr float RIVAL_MARGIN = 0.2F;
inline constexpr int MOST_TRIPLES = 40;
inline constexpr int MOST_CLEAR_TRIPLES = 1000;
inline constexpr int SAME_FINDER_MODULES = 7;
inline constexpr float WHOLE_PIXEL_MODULE_PX = 2.5F;
inline constexpr Point FINDER_CORNERS[4] = {{-2.5F, -2.5F}, {2.5F, -2.5F}, {2.5F, 2.5F}, {-2.5F,
    2.5F}};
inline constexpr float FINDER_DEVIATION = 0.1F;
inline constexpr float GUESS_DEVIATION = 0.05F;
inline constexpr float CORNER_WEIGHT = 0.5F;
inline constexpr float GUESSED_CORNER_WEIGHT = 0.02F;
}

namespace hiq::constants::geometry::pixel_grid {
inline constexpr int MARGIN_PX = 2;
inline constexpr int WIDEST_MODULE_PX = 3;
inline constexpr int LEAST_GAP = 4;
}

namespace hiq::constants::geometry::refine {
inline constexpr int TAPS = 4;
inline constexpr int CELL_MODULES = 4;
inline constexpr int MOST_CELLS = 14;
inline constexpr int LINES_PER_CELL = 5;
inline constexpr float SURE_ENOUGH = 0.22F;
inline constexpr float NEARLY_SUREST = 1.5F;
inline constexpr int MOST_PASSES = 6;
inline constexpr float SETTLED_SHARE = 0.95F;
inline constexpr float SETTLED_SHIFT = 0.2F;
inline constexpr float WEIGHT = 0.1F;
inline constexpr float OUTLIER_SCORE = 2.0F;
inline constexpr float BLANK_SHARE = 0.3F;
inline constexpr float LEAST_DEVIATION = 0.03F;
inline constexpr float DEVIATION = 0.06F;
}

namespace hiq::constants::geometry::sampling {
inline constexpr float TAP_OFFSET = 0.15F;
inline constexpr Point SHIFTS[289] = {{-0.8F, -0.8F}, {-0.8F, -0.7F}, {-0.8F, -0.6F}, {-0.8F,
    -0.5F}, {-0.8F, -0.4F}, {-0.8F, -0.3F}, {-0.8F, -0.2F}, {-0.8F, -0.1F}, {-0.8F, 0.0F}, {-0.8F,
    0.1F}, {-0.8F, 0.2F}, {-0.8F, 0.3F}, {-0.8F, 0.4F}, {-0.8F, 0.5F}, {-0.8F, 0.6F}, {-0.8F, 0.7F},
    {-0.8F, 0.8F}, {-0.7F, -0.8F}, {-0.7F, -0.7F}, {-0.7F, -0.6F}, {-0.7F, -0.5F}, {-0.7F, -0.4F},
    {-0.7F, -0.3F}, {-0.7F, -0.2F}, {-0.7F, -0.1F}, {-0.7F, 0.0F}, {-0.7F, 0.1F}, {-0.7F, 0.2F},
    {-0.7F, 0.3F}, {-0.7F, 0.4F}, {-0.7F, 0.5F}, {-0.7F, 0.6F}, {-0.7F, 0.7F}, {-0.7F, 0.8F},
    {-0.6F, -0.8F}, {-0.6F, -0.7F}, {-0.6F, -0.6F}, {-0.6F, -0.5F}, {-0.6F, -0.4F}, {-0.6F, -0.3F},
    {-0.6F, -0.2F}, {-0.6F, -0.1F}, {-0.6F, 0.0F}, {-0.6F, 0.1F}, {-0.6F, 0.2F}, {-0.6F, 0.3F},
    {-0.6F, 0.4F}, {-0.6F, 0.5F}, {-0.6F, 0.6F}, {-0.6F, 0.7F}, {-0.6F, 0.8F}, {-0.5F, -0.8F},
    {-0.5F, -0.7F}, {-0.5F, -0.6F}, {-0.5F, -0.5F}, {-0.5F, -0.4F}, {-0.5F, -0.3F}, {-0.5F, -0.2F},
    {-0.5F, -0.1F}, {-0.5F, 0.0F}, {-0.5F, 0.1F}, {-0.5F, 0.2F}, {-0.5F, 0.3F}, {-0.5F, 0.4F},
    {-0.5F, 0.5F}, {-0.5F, 0.6F}, {-0.5F, 0.7F}, {-0.5F, 0.8F}, {-0.4F, -0.8F}, {-0.4F, -0.7F},
    {-0.4F, -0.6F}, {-0.4F, -0.5F}, {-0.4F, -0.4F}, {-0.4F, -0.3F}, {-0.4F, -0.2F}, {-0.4F, -0.1F},
    {-0.4F, 0.0F}, {-0.4F, 0.1F}, {-0.4F, 0.2F}, {-0.4F, 0.3F}, {-0.4F, 0.4F}, {-0.4F, 0.5F},
    {-0.4F, 0.6F}, {-0.4F, 0.7F}, {-0.4F, 0.8F}, {-0.3F, -0.8F}, {-0.3F, -0.7F}, {-0.3F, -0.6F},
    {-0.3F, -0.5F}, {-0.3F, -0.4F}, {-0.3F, -0.3F}, {-0.3F, -0.2F}, {-0.3F, -0.1F}, {-0.3F, 0.0F},
    {-0.3F, 0.1F}, {-0.3F, 0.2F}, {-0.3F, 0.3F}, {-0.3F, 0.4F}, {-0.3F, 0.5F}, {-0.3F, 0.6F},
    {-0.3F, 0.7F}, {-0.3F, 0.8F}, {-0.2F, -0.8F}, {-0.2F, -0.7F}, {-0.2F, -0.6F}, {-0.2F, -0.5F},
    {-0.2F, -0.4F}, {-0.2F, -0.3F}, {-0.2F, -0.2F}, {-0.2F, -0.1F}, {-0.2F, 0.0F}, {-0.2F, 0.1F},
    {-0.2F, 0.2F}, {-0.2F, 0.3F}, {-0.2F, 0.4F}, {-0.2F, 0.5F}, {-0.2F, 0.6F}, {-0.2F, 0.7F},
    {-0.2F, 0.8F}, {-0.1F, -0.8F}, {-0.1F, -0.7F}, {-0.1F, -0.6F}, {-0.1F, -0.5F}, {-0.1F, -0.4F},
    {-0.1F, -0.3F}, {-0.1F, -0.2F}, {-0.1F, -0.1F}, {-0.1F, 0.0F}, {-0.1F, 0.1F}, {-0.1F, 0.2F},
    {-0.1F, 0.3F}, {-0.1F, 0.4F}, {-0.1F, 0.5F}, {-0.1F, 0.6F}, {-0.1F, 0.7F}, {-0.1F, 0.8F}, {0.0F,
    -0.8F}, {0.0F, -0.7F}, {0.0F, -0.6F}, {0.0F, -0.5F}, {0.0F, -0.4F}, {0.0F, -0.3F}, {0.0F,
    -0.2F}, {0.0F, -0.1F}, {0.0F, 0.0F}, {0.0F, 0.1F}, {0.0F, 0.2F}, {0.0F, 0.3F}, {0.0F, 0.4F},
    {0.0F, 0.5F}, {0.0F, 0.6F}, {0.0F, 0.7F}, {0.0F, 0.8F}, {0.1F, -0.8F}, {0.1F, -0.7F}, {0.1F,
    -0.6F}, {0.1F, -0.5F}, {0.1F, -0.4F}, {0.1F, -0.3F}, {0.1F, -0.2F}, {0.1F, -0.1F}, {0.1F, 0.0F},
    {0.1F, 0.1F}, {0.1F, 0.2F}, {0.1F, 0.3F}, {0.1F, 0.4F}, {0.1F, 0.5F}, {0.1F, 0.6F}, {0.1F,
    0.7F}, {0.1F, 0.8F}, {0.2F, -0.8F}, {0.2F, -0.7F}, {0.2F, -0.6F}, {0.2F, -0.5F}, {0.2F, -0.4F},
    {0.2F, -0.3F}, {0.2F, -0.2F}, {0.2F, -0.1F}, {0.2F, 0.0F}, {0.2F, 0.1F}, {0.2F, 0.2F}, {0.2F,
    0.3F}, {0.2F, 0.4F}, {0.2F, 0.5F}, {0.2F, 0.6F}, {0.2F, 0.7F}, {0.2F, 0.8F}, {0.3F, -0.8F},
    {0.3F, -0.7F}, {0.3F, -0.6F}, {0.3F, -0.5F}, {0.3F, -0.4F}, {0.3F, -0.3F}, {0.3F, -0.2F}, {0.3F,
    -0.1F}, {0.3F, 0.0F}, {0.3F, 0.1F}, {0.3F, 0.2F}, {0.3F, 0.3F}, {0.3F, 0.4F}, {0.3F, 0.5F},
    {0.3F, 0.6F}, {0.3F, 0.7F}, {0.3F, 0.8F}, {0.4F, -0.8F}, {0.4F, -0.7F}, {0.4F, -0.6F}, {0.4F,
    -0.5F}, {0.4F, -0.4F}, {0.4F, -0.3F}, {0.4F, -0.2F}, {0.4F, -0.1F}, {0.4F, 0.0F}, {0.4F, 0.1F},
    {0.4F, 0.2F}, {0.4F, 0.3F}, {0.4F, 0.4F}, {0.4F, 0.5F}, {0.4F, 0.6F}, {0.4F, 0.7F}, {0.4F,
    0.8F}, {0.5F, -0.8F}, {0.5F, -0.7F}, {0.5F, -0.6F}, {0.5F, -0.5F}, {0.5F, -0.4F}, {0.5F, -0.3F},
    {0.5F, -0.2F}, {0.5F, -0.1F}, {0.5F, 0.0F}, {0.5F, 0.1F}, {0.5F, 0.2F}, {0.5F, 0.3F}, {0.5F,
    0.4F}, {0.5F, 0.5F}, {0.5F, 0.6F}, {0.5F, 0.7F}, {0.5F, 0.8F}, {0.6F, -0.8F}, {0.6F, -0.7F},
    {0.6F, -0.6F}, {0.6F, -0.5F}, {0.6F, -0.4F}, {0.6F, -0.3F}, {0.6F, -0.2F}, {0.6F, -0.1F}, {0.6F,
    0.0F}, {0.6F, 0.1F}, {0.6F, 0.2F}, {0.6F, 0.3F}, {0.6F, 0.4F}, {0.6F, 0.5F}, {0.6F, 0.6F},
    {0.6F, 0.7F}, {0.6F, 0.8F}, {0.7F, -0.8F}, {0.7F, -0.7F}, {0.7F, -0.6F}, {0.7F, -0.5F}, {0.7F,
    -0.4F}, {0.7F, -0.3F}, {0.7F, -0.2F}, {0.7F, -0.1F}, {0.7F, 0.0F}, {0.7F, 0.1F}, {0.7F, 0.2F},
    {0.7F, 0.3F}, {0.7F, 0.4F}, {0.7F, 0.5F}, {0.7F, 0.6F}, {0.7F, 0.7F}, {0.7F, 0.8F}, {0.8F,
    -0.8F}, {0.8F, -0.7F}, {0.8F, -0.6F}, {0.8F, -0.5F}, {0.8F, -0.4F}, {0.8F, -0.3F}, {0.8F,
    -0.2F}, {0.8F, -0.1F}, {0.8F, 0.0F}, {0.8F, 0.1F}, {0.8F, 0.2F}, {0.8F, 0.3F}, {0.8F, 0.4F},
    {0.8F, 0.5F}, {0.8F, 0.6F}, {0.8F, 0.7F}, {0.8F, 0.8F}};
inline constexpr float SHARPNESS = 0.125F;
inline constexpr float LEAST_UNEXPLAINED = 0.01F;
}

namespace hiq::constants::geometry::version {
inline constexpr int TAPS = 3;
inline constexpr float FINDER_MODULES = 3.8F;
inline constexpr float SPAN_ERROR = 0.04F;
inline constexpr float MISFIT_COST = 0.04F;
inline constexpr float STRONGER_SHARE = 0.7F;
inline constexpr float TIMING_ALONE = 0.9F;
inline constexpr int SPANS[63] = {14, 18, 22, 26, 30, 34, 38, 42, 46, 50, 54, 58, 62, 66, 70, 74,
    78, 82, 86, 90, 94, 98, 102, 106, 110, 114, 118, 122, 126, 130, 134, 138, 142, 146, 150, 154,
    158, 162, 166, 170, 174, 178, 182, 186, 190, 194, 198, 202, 206, 210, 214, 218, 222, 226, 230,
    234, 238, 242, 246, 250, 254, 258, 262};
inline constexpr float VERSION_WORDS[18][57] = {{0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F,
    0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F,
    1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F,
    1.0F}, {0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F,
    1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F,
    1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F,
    1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F}, {1.0F, 1.0F, 0.0F, 0.0F,
    1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F,
    1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 0.0F, 1.0F}, {0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F,
    1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F,
    1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F},
    {1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F,
    1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F}, {0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F,
    0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F,
    1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F,
    0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F,
    1.0F, 1.0F, 0.0F}, {0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F,
    0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F,
    0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F,
    1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F}, {1.0F, 1.0F,
    1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F,
    1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F}, {0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F,
    1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F,
    0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F,
    1.0F}, {0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F,
    1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F,
    1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F}, {1.0F, 1.0F, 0.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F, 0.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 1.0F, 0.0F}, {1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F,
    0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 0.0F,
    1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F},
    {1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F,
    1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F,
    1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F,
    1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F, 0.0F, 1.0F}, {1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F,
    0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F,
    0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F,
    0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F, 0.0F, 1.0F, 1.0F, 0.0F,
    0.0F, 1.0F, 1.0F}, {1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F}, {0.0F, 1.0F,
    1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F,
    1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F,
    1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F,
    1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F}, {0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F,
    1.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F,
    1.0F}, {0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F,
    0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 0.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F,
    1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F,
    1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F, 1.0F}};
inline constexpr Point VERSION_OFFSETS[18] = {{-7.0F, -3.0F}, {-6.0F, -3.0F}, {-5.0F, -3.0F},
    {-7.0F, -2.0F}, {-6.0F, -2.0F}, {-5.0F, -2.0F}, {-7.0F, -1.0F}, {-6.0F, -1.0F}, {-5.0F, -1.0F},
    {-7.0F, 0.0F}, {-6.0F, 0.0F}, {-5.0F, 0.0F}, {-7.0F, 1.0F}, {-6.0F, 1.0F}, {-5.0F, 1.0F},
    {-7.0F, 2.0F}, {-6.0F, 2.0F}, {-5.0F, 2.0F}};
}

namespace hiq::constants::geometry::warp {
inline constexpr int TERMS = 8;
inline constexpr int SMALL_SYMBOL_ALLOWANCE = 30;
inline constexpr float BEND_DEVIATIONS[64] = {0.013F, 0.013F, 0.013F, 0.0065F, 0.00325F, 0.001625F,
    0.0008125F, 0.00040625F, 0.013F, 0.013F, 0.0065F, 0.00325F, 0.001625F, 0.0008125F, 0.00040625F,
    0.000203125F, 0.013F, 0.0065F, 0.00325F, 0.001625F, 0.0008125F, 0.00040625F, 0.000203125F,
    0.0001015625F, 0.0065F, 0.00325F, 0.001625F, 0.0008125F, 0.00040625F, 0.000203125F,
    0.0001015625F, 5.078125e-05F, 0.00325F, 0.001625F, 0.0008125F, 0.00040625F, 0.000203125F,
    0.0001015625F, 5.078125e-05F, 2.5390626e-05F, 0.001625F, 0.0008125F, 0.00040625F, 0.000203125F,
    0.0001015625F, 5.078125e-05F, 2.5390626e-05F, 1.2695313e-05F, 0.0008125F, 0.00040625F,
    0.000203125F, 0.0001015625F, 5.078125e-05F, 2.5390626e-05F, 1.2695313e-05F, 6.3476564e-06F,
    0.00040625F, 0.000203125F, 0.0001015625F, 5.078125e-05F, 2.5390626e-05F, 1.2695313e-05F,
    6.3476564e-06F, 3.1738282e-06F};
}
