#include "symbol/container.hpp"

#include <algorithm>
#include <string>

#include "generated/symbol.hpp"
#include "numeric/plane.hpp"
#include "symbol/dense/message.hpp"

namespace hiq {
namespace {

using constants::symbol::container::SEAL;
using Contents = std::vector<qr::Content>;

int parity_of(DataView payload) {
  int parity = 0;
  for (const std::uint8_t byte : payload) parity ^= byte;
  return parity;
}

Checked<Contents> each_alone(std::span<const Data> layers, int version) {
  Contents contents;
  for (const Data& data : layers) {
    Checked<qr::Content> content = qr::read_segments(data, version);
    if (!content) return content.refusal();
    contents.push_back(std::move(*content));
  }
  return contents;
}

std::optional<std::uint64_t> sealed_check(DataView padding) {
  if (count_of(padding) < count_of(SEAL) ||
      !std::ranges::equal(padding.first(count_of(SEAL)), SEAL)) {
    return std::nullopt;
  }
  const DataView rest = padding.subspan(count_of(SEAL));
  return dense::big_endian(rest.first(std::min(rest.size(), sizeof(std::uint64_t))));
}

}  // namespace

bool Series::holds_for(DataView payload) const {
  return check ? *check == dense::crc64(payload) : parity == parity_of(payload);
}

Data Share::payload() const {
  Data bytes;
  for (const qr::Segment& each : segments)
    bytes.insert(bytes.end(), each.data.begin(), each.data.end());
  return bytes;
}

Checked<Contents> contents_of(std::span<const Data> layers, int version) {
  // Either kind can parse as the other by chance, but then does not end in padding.
  const auto is_padded = [](const qr::Content& each) { return qr::is_padding(each.padding); };
  Checked<Contents> apart = each_alone(layers, version);
  if (apart && (apart->back().header || std::ranges::all_of(*apart, is_padded))) return apart;
  Data stream;
  for (const Data& data : layers) stream.insert(stream.end(), data.begin(), data.end());
  Checked<qr::Content> through = qr::read_segments(stream, version);
  if (through && is_padded(*through)) return Contents{*through};
  return apart;
}

Checked<Share> share_of(std::span<const qr::Content> contents) {
  Share share;
  std::optional<qr::Header> found;
  for (const qr::Content& each : contents) {
    share.segments.insert(share.segments.end(), each.segments.begin(), each.segments.end());
    if (!found) found = each.header;
  }
  if (!found) return share;
  const qr::Header first = *found;
  const int count = count_of(contents);
  // The HiQ authors' generator counts four parts on a three-layer symbol.
  const bool fills_symbols = first.parts % count == 0 || (first.parts == 4 && count == 3);
  if (first.position % count != 0 || !fills_symbols) {
    return Refusal{Refusal::Kind::missing_layers, "only " + std::to_string(count) + " of its " +
                                                      std::to_string(first.parts) +
                                                      " parts can be seen"};
  }
  const int parts = first.parts / count;
  share.position = first.position / count;
  for (int layer = 0; layer < count; ++layer) {
    const qr::Header expected{first.position + layer, first.parts, first.parity};
    if (contents[layer].header != expected || share.position >= parts) {
      return Refusal{Refusal::Kind::incomplete_payload,
                     "its layers' headers do not belong together"};
    }
  }
  if (parts > 1) {
    share.series = Series{parts, count, first.parity, sealed_check(contents[0].padding)};
  } else if (first.parity != parity_of(share.payload())) {
    return Refusal{Refusal::Kind::incomplete_payload, "its layers fail their parity check"};
  }
  return share;
}

}  // namespace hiq
