#include "scan/diagnosis.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "generated/reading.hpp"
#include "generated/scan.hpp"
#include "numeric/statistics.hpp"
#include "numeric/windows.hpp"
#include "scan/loading/rows.hpp"
#include "scan/reading/grid_colors.hpp"

namespace hiq {
namespace {

using namespace constants::scan::diagnosis;
using constants::reading::attempt::SURELY_COLORED;

/// The share of the strongest edges' contrast that one pixel spans. Nothing without any edges.
std::optional<float> steepness(const Image& image) {
  int near = 0;
  int far = 0;
  for (int y = 0; y < image.height(); y += std::max(1, image.height() / ROWS_MEASURED)) {
    const Bytes green = std::move(image.rgb({0, y, image.width(), 1})[1]);
    near = std::max(near, largest_step(green.row(0), green.count(), 1));
    far = std::max(far, largest_step(green.row(0), green.count(), EDGE_PX));
  }
  if (far < LEAST_CONTRAST) return std::nullopt;
  return static_cast<float>(near) / static_cast<float>(far);
}

/// The contrast of the timing patterns' single modules, as a share of the finders'.
float sharpness(const ModuleGrid& gray) {
  const Stack& values = gray.samples();
  std::array<std::vector<float>, 2> timing;  // dark, and light
  for (int along = 8; along < gray.size() - 8; ++along) {
    timing[along % 2].push_back(values.at(0, 6, along));
    timing[along % 2].push_back(values.at(0, along, 6));
  }
  float core = 0;
  for (const auto [row, column] : qr::finder_centers(gray.version()))
    core += values.at(0, row, column) / 3;
  return (mean(timing[1]) - mean(timing[0])) /
         std::max(gray.white()[0] - core, LEAST_FINDER_CONTRAST);
}

bool is_unevenly_lit(const ModuleGrid& gray) {
  Floats values(gray.size(), gray.size());
  std::ranges::copy(gray.samples().plane(0), values.row(0));
  const auto [least, most] =
      std::ranges::minmax(window_sums<float>(values, LIGHT_SPAN, Border::mirror).flat());
  return most > MOST_LIGHT_RATIO * least;
}

bool overhangs(const Location& location) {
  const Image& image = location.pyramid->level(0);
  return std::ranges::any_of(location.outline, [&](Point corner) {
    const Point beyond =
        corner - Point{static_cast<float>(image.width()), static_cast<float>(image.height())};
    return std::max({-corner.x, -corner.y, beyond.x, beyond.y}) >
           MOST_OVERHANG * location.triple.module_px();
  });
}

/// The darkest channel of each data module on which nothing can be seen.
std::vector<float> hidden_modules(const qr::Layout& layout, const ModuleGrid& grid,
                                  const Stack& visibility) {
  const Stack& samples = grid.samples();
  std::vector<float> brightness;
  for (int i = 0; i < visibility.area(); ++i) {
    if (visibility[i] < 1 && layout.data_modules[i]) {
      brightness.push_back(
          std::min({samples.plane(0)[i], samples.plane(1)[i], samples.plane(2)[i]}));
    }
  }
  return brightness;
}

/// What would help, from the first fault that can be measured in the located symbol.
Advice advice_on(const Place& place) {
  const Location& location = place.location();
  if (overhangs(location)) return {"outside", OUTSIDE};
  if (location.triple.module_px() < FEWEST_MODULE_PX &&
      steepness(location.pyramid->level(0)).value_or(0) < DRAWN_EDGES) {
    return {"small", "move closer: there are too few pixels per module"};
  }
  const qr::Layout& layout = place.attempt().layout();
  const SharedHypothesis best = place.attempt().best();
  const ModuleGrid grid = location.grid();
  const auto hidden =
      best ? hidden_modules(layout, grid, best->visibility()) : std::vector<float>{};
  if (static_cast<float>(hidden.size()) >
      MOST_HIDDEN_SHARE * static_cast<float>(grid.samples().area())) {
    const bool is_bright = median(hidden) > GLARE_SHARE * std::ranges::min(grid.white());
    return is_bright ? Advice{"glare", GLARE} : Advice{"covered", COVERED};
  }
  const ModuleGrid gray = as_gray(layout, grid);
  if (sharpness(gray) < LEAST_SHARPNESS) return {"blurred", BLURRED};
  if (gray.white()[0] < DIMMEST_WHITE) return {"dark", DARK};
  if (is_unevenly_lit(gray)) return {"shadow", SHADOW};
  if (!best || best->layers() == 1) return {"unknown", UNKNOWN};
  if (const float color = colorfulness(grid); color >= SURELY_COLORED && color < WEAK_COLORS)
    return {"colors", COLORS};
  const bool is_hiq = best->code().header_confirmed() || best->code().distinct_layers() > 0;
  return is_hiq ? Advice{"damaged", DAMAGED} : Advice{"unknown", UNKNOWN};
}

Advice advice_on(const Place& place, const Refusal& refusal) {
  if (refusal.kind != Refusal::Kind::missing_layers) return {"unknown", MISWRITTEN};
  if (colorfulness(place.location().grid()) < SURELY_COLORED) return {"incomplete", GRAY_COPY};
  return advice_on(place);
}

Failure explain(const Place& place) {
  const SharedHypothesis best = place.attempt().best();
  const std::optional<Refusal>& refusal = place.attempt().refusal();
  if (refusal && !(best && best->format_score() == 1)) {
    return {"payload", "the code is not whole: " + refusal->reason, advice_on(place, *refusal),
            place.corners()};
  }
  if (!best || (best->format_score() < READABLE_FORMAT && best->code().blocks_read() == 0)) {
    return {"format", "the format bits are unreadable", advice_on(place), place.corners()};
  }
  const auto [stage, reason, advice] = best->code().shortfall();
  return {stage, reason, advice ? *advice : advice_on(place), place.corners()};
}

}  // namespace

std::optional<Failure> diagnose(const Locator& locator, const Places& places) {
  Places unread = places;
  std::erase_if(unread, [](const auto& each) { return each->attempt().share().has_value(); });
  const auto likeliest = std::ranges::max_element(unread, {}, [](const auto& each) {
    return std::pair(each->certain(), each->location().evidence);
  });
  if (!unread.empty() && (*likeliest)->likely()) return explain(**likeliest);
  if (unread.size() < places.size()) return std::nullopt;
  const auto finders = std::ranges::count_if(locator.finders(), &Finder::is_clear);
  if (!unread.empty() && finders > 0) return explain(**likeliest);
  if (finders >= 3)
    return Failure{"geometry", "the finder patterns do not make a symbol", {"bent", BENT}};
  if (finders > 0) {
    return Failure{"finders",
                   "only " + std::to_string(finders) + " of a code's 3 finder patterns found",
                   {"cropped", CROPPED}};
  }
  const std::optional<float> edges = steepness(locator.pyramid().level(0));
  return Failure{"finders",
                 "no code found",
                 {"absent", !edges                   ? BLANK
                            : *edges < BLURRED_EDGES ? BLURRED
                                                     : ABSENT}};
}

}  // namespace hiq
