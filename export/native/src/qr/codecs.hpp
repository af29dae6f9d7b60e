// Bytes to characters, in a named encoding.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "qr/segments.hpp"

namespace hiq::qr {

/// Converts an encoding that the core has no table for to UTF-8, if the bytes are in it.
using HostCodecs = std::function<std::optional<std::string>(const std::string&, DataView)>;

/// The characters, or nothing if the bytes are not in that encoding, or the encoding is unknown.
std::optional<std::u32string> decode(DataView data, const std::string& codec,
                                     const HostCodecs& host);

std::string to_utf8(std::u32string_view text);

}  // namespace hiq::qr
