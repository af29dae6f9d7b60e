// The text, if any, that a run of segments stands for.

#pragma once

#include <optional>
#include <span>
#include <string>

#include "qr/codecs.hpp"
#include "qr/segments.hpp"

namespace hiq::qr {

struct TextSettings {
  std::string codec;  // if given, it replaces the guess where no ECI names the encoding
  HostCodecs host;
};

/// UTF-8, or nothing for binary data.
std::optional<std::string> text_of(std::span<const Segment> segments, const TextSettings& settings);

}  // namespace hiq::qr
