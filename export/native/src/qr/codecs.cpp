#include "qr/codecs.hpp"

#include <algorithm>
#include <bit>

#include "generated/qr.hpp"
#include "numeric/plane.hpp"

namespace hiq::qr {
namespace {

using namespace constants::qr::text;
using Text = std::optional<std::u32string>;

constexpr char32_t UNDEFINED = 0xFFFD;
constexpr char32_t FIRST_OF_LENGTH[] = {0, 0x80, 0x800, 0x10000};  // in UTF-8, by bytes less one

bool is_character(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF); }

Text from_utf8(DataView data) {
  std::u32string text;
  for (int at = 0; at < count_of(data);) {
    const int ones = std::countl_one(data[at]);
    const int following = std::max(ones - 1, 0);
    if (ones == 1 || ones > 4 || at + following >= count_of(data)) return std::nullopt;
    char32_t code = data[at++] & 0x7FU >> ones;
    for (int i = 0; i < following; ++i, ++at) {
      if (data[at] >> 6 != 2) return std::nullopt;
      code = code << 6 | (data[at] & 0x3FU);
    }
    if (code < FIRST_OF_LENGTH[following] || !is_character(code)) return std::nullopt;
    text += code;
  }
  return text;
}

/// UTF-16 or UTF-32, by the `width` of a unit in bytes.
Text from_units(DataView data, int width, bool big_endian) {
  if (count_of(data) % width != 0) return std::nullopt;
  std::u32string text;
  for (int at = 0; at < count_of(data); at += width) {
    char32_t unit = 0;
    for (int i = 0; i < width; ++i) unit = unit << 8 | data[at + (big_endian ? i : width - 1 - i)];
    const bool ends_pair = width == 2 && unit >> 10 == 0xDC00 >> 10 && !text.empty() &&
                           text.back() >> 10 == 0xD800 >> 10;
    if (ends_pair) {
      text.back() = 0x10000 + ((text.back() & 0x3FF) << 10 | (unit & 0x3FF));
    } else {
      text += unit;
    }
  }
  return std::ranges::all_of(text, is_character) ? Text(text) : std::nullopt;
}

Text from_table(DataView data, std::span<const std::uint16_t> upper_half) {
  std::u32string text;
  for (const std::uint8_t byte : data)
    text += static_cast<char32_t>(byte < 0x80 ? byte : upper_half[byte - 0x80]);
  return text.find(UNDEFINED) == std::u32string::npos ? Text(text) : std::nullopt;
}

}  // namespace

Text decode(DataView data, const std::string& codec, const HostCodecs& host) {
  if (codec.empty()) return std::nullopt;
  if (codec == "utf-8") return from_utf8(data);
  if (codec == "utf-16-be" || codec == "utf-16-le")
    return from_units(data, 2, codec.ends_with("be"));
  if (codec == "utf-32-be" || codec == "utf-32-le")
    return from_units(data, 4, codec.ends_with("be"));
  for (int i = 0; i < count_of(ONE_BYTE_CODECS); ++i) {
    if (codec == ONE_BYTE_CODECS[i]) return from_table(data, UPPER_HALVES[i]);
  }
  const std::optional<std::string> utf8 = host ? host(codec, data) : std::nullopt;
  if (!utf8) return std::nullopt;
  Text text = from_utf8(Data(utf8->begin(), utf8->end()));
  // Shift JIS maps bytes that stand for nothing to private characters.
  const auto is_private = [](char32_t code) { return code >= 0xE000 && code <= 0xF8FF; };
  if (text && codec == KANJI_CODEC && std::ranges::any_of(*text, is_private)) return std::nullopt;
  return text;
}

std::string to_utf8(std::u32string_view text) {
  std::string bytes;
  for (const char32_t code : text) {
    int following = count_of(FIRST_OF_LENGTH) - 1;
    while (code < FIRST_OF_LENGTH[following]) --following;
    const char32_t lead = following == 0 ? 0 : 0xFF80U >> following;
    bytes += static_cast<char>(lead | code >> 6 * following);
    while (following-- > 0) bytes += static_cast<char>(0x80 | (code >> 6 * following & 0x3F));
  }
  return bytes;
}

}  // namespace hiq::qr
