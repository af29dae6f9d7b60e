// Finders that are drawn as a disc within eight dots, and so have no ring for runs to cross.

#pragma once

#include "scan/finding/finders.hpp"
#include "scan/finding/regions.hpp"

namespace hiq {

Finders find_dotted_finders(const Pyramid& pyramid, Regions& regions);

}  // namespace hiq
