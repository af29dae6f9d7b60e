#include "symbol/dense/message.hpp"

#include <string>

#include "generated/qr.hpp"
#include "numeric/plane.hpp"
#include "symbol/dense/scramble.hpp"

namespace hiq::dense {
namespace {

using namespace constants::dense::message;

constexpr int CHECK_BYTES = sizeof(std::uint64_t);
constexpr int HEAD_BYTES = OVERHEAD_BYTES - CHECK_BYTES;  // flags, and the payload's length

}  // namespace

std::uint64_t crc64(DataView data) {
  std::uint64_t remainder = ~std::uint64_t{0};
  for (const std::uint8_t byte : data)
    remainder = CRC_TABLE[(remainder ^ byte) & 0xFF] ^ remainder >> 8;
  return ~remainder;
}

std::uint64_t big_endian(DataView bytes) {
  std::uint64_t value = 0;
  for (const std::uint8_t byte : bytes) value = value << 8 | byte;
  return value;
}

std::optional<Data> checked_body(DataView data) {
  if (count_of(data) < OVERHEAD_BYTES) return std::nullopt;
  const std::uint64_t check = big_endian(data.first(CHECK_BYTES));
  Data body(data.begin() + CHECK_BYTES, data.end());
  for (int i = 0; i < count_of(body); ++i) {
    body[i] ^= static_cast<std::uint8_t>(word(static_cast<std::uint32_t>(check), i) >> 24);
  }
  if (crc64(body) != check) return std::nullopt;
  return body;
}

Checked<Share> unpack(DataView body) {
  using namespace constants::qr::segments;
  const auto field = [&](int start, int bytes) {
    return start + bytes <= count_of(body)
               ? static_cast<int>(big_endian(body.subspan(start, bytes)))
               : 0;
  };
  const int flags = field(0, 1);
  const int length = field(1, 2);
  const int start = HEAD_BYTES + (flags & IS_PART ? PART_BYTES : 0);
  if (flags > (IS_TEXT | IS_PART) || start + length > count_of(body)) {
    return Refusal{Refusal::Kind::malformed_data,
                   "its flags or its length are not those of a dense symbol"};
  }
  Share share;
  const Data payload(body.begin() + start, body.begin() + start + length);
  share.segments.push_back(flags & IS_TEXT ? qr::Segment{MODE_BYTE, payload, UTF8_ECI}
                                           : qr::Segment{MODE_BINARY, payload, std::nullopt});
  if (flags & IS_PART) {
    share.position = field(HEAD_BYTES, 2);
    const int parts = field(HEAD_BYTES + 2, 2);
    if (share.position >= parts) {
      return Refusal{Refusal::Kind::malformed_data, "it claims to be part " +
                                                        std::to_string(share.position + 1) +
                                                        " of " + std::to_string(parts)};
    }
    share.series =
        Series{parts, 0, std::nullopt, big_endian(body.subspan(HEAD_BYTES + 4, CHECK_BYTES))};
  }
  return share;
}

}  // namespace hiq::dense
