// What the layers that were read leave unexplained in a grid.
//
// A shade is how much nearer to mid gray a module is than its color and its neighbors make it, as a
// share of the contrast. Inks and masks are planes of 0 and 1. `data` marks the modules to fit.

#pragma once

#include <span>
#include <vector>

#include "numeric/plane.hpp"

namespace hiq::shades {

/// One plane for each layer.
using Planes = std::vector<Floats>;

/// 1 where the mask is 0, and 0 where it is 1.
Floats opposite(Floats mask);
Floats product(Floats first, const Floats& second);
/// The values where the mask is 1, row by row.
std::vector<float> selected(const Floats& values, const Floats& mask);

/// The shades, after a linear fit to each module's color and the inks around it.
Floats unexplained(const Planes& samples, const Planes& inks, const Floats& data);

/// The samples without shadows: each neighborhood is as bright as its colors are elsewhere.
Planes evenly_lit(Planes samples, const Planes& inks, const Floats& data);

/// The shades less what nearby modules of one color share, as over a watermark or a picture.
Floats without_tints(Floats shades, const Floats& dark, const Floats& data);

/// The samples less what each row and column takes from the next, as after rescaling.
Floats without_bleed(Floats gray, Floats ink, Floats fitted);

}  // namespace hiq::shades
