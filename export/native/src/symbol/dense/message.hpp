// What a dense symbol says, and the bytes that say it.

#pragma once

#include <cstdint>
#include <optional>

#include "refusal.hpp"
#include "symbol/container.hpp"

namespace hiq::dense {

/// CRC-64/XZ.
std::uint64_t crc64(DataView data);

/// The number in up to eight bytes.
std::uint64_t big_endian(DataView bytes);

/// What follows the check, if the check holds.
std::optional<Data> checked_body(DataView data);

Checked<Share> unpack(DataView body);

}  // namespace hiq::dense
