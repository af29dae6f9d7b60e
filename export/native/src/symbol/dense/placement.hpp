// Which module and layer each bit is printed in. Positions are flat indices into all the layers.

#pragma once

#include <span>
#include <vector>

#include "qr/layout.hpp"

namespace hiq::dense {

/// The data modules, in an order that spreads any run of bits evenly over the symbol.
std::vector<int> scattered_modules(const qr::Layout& layout);

int code_length(const qr::Layout& layout, int layers);

/// Module by module, and within each layer by layer. The header takes whole modules.
std::vector<int> header_positions(std::span<const int> scattered, int size, int layers);

std::vector<int> code_positions(std::span<const int> scattered, int size, int layers);

}  // namespace hiq::dense
