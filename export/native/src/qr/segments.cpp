#include "qr/segments.hpp"

#include <algorithm>
#include <string>

#include "generated/qr.hpp"
#include "numeric/plane.hpp"

namespace hiq::qr {
namespace {

using namespace constants::qr::segments;

constexpr std::uint8_t GROUP_SEPARATOR = 0x1D;

/// Reads bits until the first fault, and zeros after it.
class BitReader {
 public:
  explicit BitReader(DataView data) : data_(data) {}

  int remaining() const { return fault_ ? 0 : 8 * count_of(data_) - position_; }
  const std::optional<std::string>& fault() const { return fault_; }

  void fail(std::string reason) {
    if (!fault_) fault_ = std::move(reason);
  }

  int take(int count) {
    if (count > remaining()) {
      fail("a segment runs past the end of the data");
      return 0;
    }
    int value = 0;
    for (; count > 0; --count, ++position_) {
      value = value << 1 | (data_[position_ / 8] >> (7 - position_ % 8) & 1);
    }
    return value;
  }

 private:
  DataView data_;
  int position_ = 0;
  std::optional<std::string> fault_;
};

int read_eci(BitReader& bits) {
  for (const int width : {7, 14, 21}) {
    if (bits.take(1) == 0) return bits.take(width);
  }
  bits.fail("invalid ECI designator");
  return 0;
}

Data read_application_indicator(BitReader& bits) {
  const int value = bits.take(8);
  if (value < 100) return {ALPHANUMERIC[value / 10], ALPHANUMERIC[value % 10]};
  const int lowercase = (value - 100) | 0x20;
  if (lowercase < 'a' || lowercase > 'z') bits.fail("invalid application indicator");
  return {static_cast<std::uint8_t>(value - 100)};
}

/// Shift JIS for Kanji, GB 2312 for Hanzi.
int double_byte(int value, int mode) {
  const int per_row = mode == MODE_KANJI ? 0xC0 : 0x60;
  const int packed = value / per_row << 8 | value % per_row;
  if (mode == MODE_KANJI) return packed + (packed < 0x1F00 ? 0x8140 : 0xC140);
  return packed + (packed < 0x0A00 ? 0xA1A1 : 0xA6A1);
}

Data read_groups(BitReader& bits, int count, bool is_numeric) {
  const std::span<const int> group_bits =
      is_numeric ? std::span<const int>(NUMERIC_GROUP_BITS) : ALPHANUMERIC_GROUP_BITS;
  const int base = is_numeric ? 10 : count_of(ALPHANUMERIC);
  Data characters(count);
  for (int start = 0; start < count && !bits.fault(); start += count_of(group_bits)) {
    const int length = std::min(count - start, count_of(group_bits));
    int value = bits.take(group_bits[length - 1]);
    for (int i = length - 1; i >= 0; --i, value /= base) {
      characters[start + i] = ALPHANUMERIC[value % base];
    }
    if (value != 0)
      bits.fail(is_numeric ? "invalid numeric character" : "invalid alphanumeric character");
  }
  return characters;
}

Data read_characters(BitReader& bits, int mode, int version) {
  if (mode == MODE_HANZI && bits.take(4) != 1) bits.fail("unknown Hanzi subset");
  const int count = bits.take(COUNT_BITS[mode][(version > 9) + (version > 26)]);
  if (mode == MODE_NUMERIC || mode == MODE_ALPHANUMERIC) {
    return read_groups(bits, count, mode == MODE_NUMERIC);
  }
  const bool is_double = mode == MODE_KANJI || mode == MODE_HANZI;
  Data characters;
  for (int i = 0; i < count && !bits.fault(); ++i) {
    const int value = is_double ? double_byte(bits.take(13), mode) : bits.take(8);
    if (is_double) characters.push_back(static_cast<std::uint8_t>(value >> 8));
    characters.push_back(static_cast<std::uint8_t>(value));
  }
  return characters;
}

/// After FNC1, a percent sign stands for a separator, and two for a percent sign.
Data with_separators(const Data& characters) {
  Data result;
  for (std::size_t i = 0; i < characters.size(); ++i) {
    const bool is_percent = characters[i] == '%';
    const bool is_doubled = is_percent && i + 1 < characters.size() && characters[i + 1] == '%';
    result.push_back(is_percent && !is_doubled ? GROUP_SEPARATOR : characters[i]);
    i += is_doubled;
  }
  return result;
}

std::string in_binary(int mode) {
  std::string digits;
  for (int bit = 3; bit >= 0; --bit) digits += mode >> bit & 1 ? '1' : '0';
  return digits;
}

}  // namespace

bool is_padding(DataView data) {
  return std::ranges::all_of(data, [](std::uint8_t byte) {
    return byte == 0 || byte == PADDING[0] || byte == PADDING[1];
  });
}

Checked<Content> read_segments(DataView data, int version) {
  BitReader bits(data);
  Content content;
  std::optional<int> eci;
  bool fnc1 = false;
  while (bits.remaining() >= 4) {
    const int mode = bits.take(4);
    if (mode == MODE_END) break;
    if (mode == MODE_STRUCTURED_APPEND) {
      content.header = Header{bits.take(4), bits.take(4) + 1, bits.take(8)};
    } else if (mode == MODE_ECI) {
      eci = read_eci(bits);
    } else if (mode == MODE_FNC1_FIRST) {
      fnc1 = true;
    } else if (mode == MODE_FNC1_SECOND) {
      fnc1 = true;
      content.segments.push_back({MODE_BYTE, read_application_indicator(bits), eci});
    } else if (COUNT_BITS[mode][0] != 0) {
      Data characters = read_characters(bits, mode, version);
      if (fnc1 && mode == MODE_ALPHANUMERIC) characters = with_separators(characters);
      content.segments.push_back({mode, std::move(characters), eci});
    } else {
      bits.fail("unknown segment mode " + in_binary(mode));
    }
  }
  if (const auto& fault = bits.fault()) return Refusal{Refusal::Kind::malformed_data, *fault};
  content.padding.assign(data.end() - bits.remaining() / 8, data.end());
  return content;
}

}  // namespace hiq::qr
