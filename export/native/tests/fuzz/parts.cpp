// Fuzzes the parts that an app hands back to be joined.

#include <vector>

#include "hiq.h"
#include "input.hpp"
#include "symbol/dense/message.hpp"

namespace {

/// Whether one of the parts' series has a check that the payload passes.
bool is_vouched_for(const hiq_code& code, std::span<const hiq_part> parts) {
  const hiq::DataView payload(code.payload, code.payload_size);
  int parity = 0;
  for (const std::uint8_t byte : payload) parity ^= byte;
  return std::ranges::any_of(parts, [&](const hiq_part& part) {
    return part.series.has_check ? part.series.check == hiq::dense::crc64(payload)
                                 : part.series.parity == parity;
  });
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Input input(data, size);
  std::vector<hiq_part> parts;
  std::vector<hiq_segment> segments;
  segments.reserve(size);  // so that the parts' pointers to them stay valid
  while (!input.rest().empty()) {
    hiq_part& part = parts.emplace_back();
    part.number = input.byte() % 8 + 1;
    part.series.parts = part.number + input.byte() % 4 * (size % 16 == 0 ? 20000 : 1);
    part.series.layers = input.byte() % 5;
    part.series.parity = input.byte() - 1;
    part.series.has_check = input.byte() % 4 == 3;
    part.symbol.version = input.byte();
    const int mode = input.byte() - 1;
    const int eci = input.byte() - 1;
    const auto bytes = input.take(input.byte() % 8);
    part.segments = &segments.emplace_back(hiq_segment{bytes.data(), bytes.size(), mode, eci});
    part.segment_count = 1;
  }
  const auto no_graph = [](void* /*context*/, const hiq_graph_call* /*call*/,
                           hiq_error* /*error*/) { return false; };
  const hiq_host host{no_graph, nullptr, nullptr, nullptr, nullptr};
  hiq_reader* reader = nullptr;
  hiq_result* result = nullptr;
  require(hiq_reader_create(&host, &reader, nullptr) == HIQ_OK);
  require(hiq_join(reader, parts.data(), parts.size(), &result, nullptr) == HIQ_OK);
  for (const hiq_code& code : std::span(result->codes, result->code_count))
    require(code.doubtful || is_vouched_for(code, parts));
  require((result->part_count > 0) == (result->failure != nullptr));
  hiq_result_free(result);
  hiq_reader_free(reader);
  return 0;
}
