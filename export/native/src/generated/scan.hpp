// Written by export/native/generate.py from the Python package. Do not edit.

#pragma once

#include <cstdint>

#include "numeric/points.hpp"

namespace hiq::constants::scan::diagnosis {
inline constexpr float READABLE_FORMAT = 0.6F;
inline constexpr int MOST_OVERHANG = 2;
inline constexpr float FEWEST_MODULE_PX = 3.5F;
inline constexpr float MOST_HIDDEN_SHARE = 0.02F;
inline constexpr float GLARE_SHARE = 0.85F;
inline constexpr float LEAST_SHARPNESS = 0.6F;
inline constexpr float LEAST_FINDER_CONTRAST = 0.02F;
inline constexpr float DIMMEST_WHITE = 0.25F;
inline constexpr int LIGHT_SPAN = 21;
inline constexpr int MOST_LIGHT_RATIO = 2;
inline constexpr float WEAK_COLORS = 0.12F;
inline constexpr int LEAST_CONTRAST = 24;
inline constexpr int ROWS_MEASURED = 48;
inline constexpr int EDGE_PX = 8;
inline constexpr float BLURRED_EDGES = 0.2F;
inline constexpr float DRAWN_EDGES = 0.9F;
inline constexpr const char* BLANK = "the image is nearly blank";
inline constexpr const char* ABSENT = "the image is sharp, so any code in it is very small, or of another kind";
inline constexpr const char* CROPPED = "it may be cut off, covered, or another kind of code";
inline constexpr const char* BENT = "it may be bent, or another kind of code";
inline constexpr const char* OUTSIDE = "part of the code is out of view: move back";
inline constexpr const char* GLARE = "glare hides part of the code: tilt it away from the light";
inline constexpr const char* COVERED = "part of the code is covered: uncover it";
inline constexpr const char* BLURRED = "the image is blurred: hold still, and let the camera focus";
inline constexpr const char* DARK = "the image is too dark: add light";
inline constexpr const char* SHADOW = "shadow or glare lies across the code: light it evenly";
inline constexpr const char* COLORS = "the colors are hard to tell apart: try whiter light, or print the code larger";
inline constexpr const char* GRAY_COPY = "this is a gray copy: use the color original";
inline constexpr const char* MISWRITTEN = "every block decoded, so it was written wrongly, or is another kind of code";
inline constexpr const char* DAMAGED = "the image is sharp, so the code itself may be damaged";
inline constexpr const char* UNKNOWN = "the image is sharp, so it may be damaged, a gray copy, or another kind of code";
}

namespace hiq::constants::scan::search {
inline constexpr int MOST_DOUBTFUL = 6;
inline constexpr int MOST_UNREAD = 300;
inline constexpr float LIKELY_EVIDENCE = 0.7F;
inline constexpr float WORTH_EFFORT = 1.0F;
inline constexpr float BEFORE_OTHERS = 1.5F;
inline constexpr float CLEAR_CREDIT = 0.3F;
inline constexpr float CERTAIN_SCORE = 0.8F;
inline constexpr float LEAST_OVERLAP = 0.2F;
}
