// Results as the bytes that ResultParser.kt reads.
//
// Numbers are in the machine's byte order, and each list or run of bytes follows its length.

#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "hiq.h"

namespace hiq::records {

template <typename... Values>
void put(std::string& out, const Values&... values) {
  static_assert((std::is_trivially_copyable_v<Values> && ...));
  (out.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
}

inline void put_count(std::string& out, std::size_t count) {
  put(out, static_cast<std::int32_t>(count));
}

inline void put_bytes(std::string& out, const void* data, std::size_t size) {
  put_count(out, size);
  if (size > 0) out.append(static_cast<const char*>(data), size);
}

inline void put_code(std::string& out, const hiq_code& code) {
  put_bytes(out, code.payload, code.payload_size);
  put(out, code.text != nullptr);
  if (code.text != nullptr) put_bytes(out, code.text, code.text_size);
  put(out, code.version, code.layers, code.rate_percent, code.doubtful, code.corners);
}

/// Kotlin reads a part's record up to its symbol, and hands all of it back to `join`.
inline std::string record_of(const hiq_part& part) {
  std::string out;
  put(out, part.number, part.series.parts);
  put_code(out, part.symbol);
  put(out, part.series.layers, part.series.parity, part.series.has_check, part.series.check);
  put_count(out, part.segment_count);
  for (const hiq_segment& segment : std::span(part.segments, part.segment_count)) {
    put_bytes(out, segment.data, segment.size);
    put(out, segment.mode, segment.eci);
  }
  return out;
}

inline std::string record_of(const hiq_result& result) {
  std::string out;
  put_count(out, result.code_count);
  for (const hiq_code& code : std::span(result.codes, result.code_count)) put_code(out, code);
  put_count(out, result.part_count);
  for (const hiq_part& part : std::span(result.parts, result.part_count)) {
    const std::string record = record_of(part);
    put_bytes(out, record.data(), record.size());
  }
  put(out, result.failure != nullptr);
  if (const hiq_failure* failure = result.failure) {
    for (const char* text : {failure->stage, failure->cause, failure->reason, failure->advice})
      put_bytes(out, text, std::strlen(text));
    put(out, failure->located);
    if (failure->located) put(out, failure->corners);
  }
  const hiq_progress& progress = result.progress;
  put(out, result.cut_short, progress.frames, progress.rows);
  const std::uint8_t* row = progress.blocks;
  for (const std::int32_t size : std::span(progress.row_sizes).first(progress.rows)) {
    put_bytes(out, row, size);
    row += size;
  }
  return out;
}

inline const char* advance(std::string_view& in, std::size_t size) {
  if (size > in.size()) throw std::invalid_argument("a part's record is cut short");
  const char* start = in.data();
  in.remove_prefix(size);
  return start;
}

template <typename... Values>
void take(std::string_view& in, Values&... values) {
  (std::memcpy(&values, advance(in, sizeof values), sizeof values), ...);
}

template <typename Byte>
void take_bytes(std::string_view& in, const Byte*& data, std::size_t& size) {
  std::uint32_t count = 0;
  take(in, count);
  size = count;
  data = reinterpret_cast<const Byte*>(advance(in, size));
}

/// The inverse of `record_of`. The part points into `in` and `segments`.
inline hiq_part take_part(std::string_view& in, std::vector<hiq_segment>& segments) {
  hiq_part part{};
  hiq_code& code = part.symbol;
  take(in, part.number, part.series.parts);
  take_bytes(in, code.payload, code.payload_size);
  bool has_text = false;
  take(in, has_text);
  if (has_text) take_bytes(in, code.text, code.text_size);
  take(in, code.version, code.layers, code.rate_percent, code.doubtful, code.corners);
  take(in, part.series.layers, part.series.parity, part.series.has_check, part.series.check);
  std::uint32_t count = 0;
  take(in, count);
  while (segments.size() < count) {
    hiq_segment& segment = segments.emplace_back();
    take_bytes(in, segment.data, segment.size);
    take(in, segment.mode, segment.eci);
  }
  part.segments = segments.data();
  part.segment_count = segments.size();
  return part;
}

}  // namespace hiq::records
