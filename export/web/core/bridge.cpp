// The core's C interface, as WebAssembly exports and imports that take only numbers.
//
// Results and parts cross as records: their fields in a row, each as a double, so that TypeScript
// need not know how C lays out a struct. src/hiq/core/records.ts has the same fields in the same
// order. An instance has one reader, and a record stays valid until the next call.

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <span>
#include <vector>

#include "hiq.h"

#define EXPORT(name) extern "C" __attribute__((export_name(name)))
#define IMPORT(name) extern "C" __attribute__((import_module("host"), import_name(name)))

IMPORT("runGraph")
bool host_run_graph(int kind, int layers, int size, const float* samples, const float* white,
                    const float* llr, const float* prior, float* soft_bits, float* visibility);

IMPORT("decodeText")
std::ptrdiff_t host_decode_text(const char* encoding, std::size_t encoding_size,
                                const std::uint8_t* data, std::size_t size, char* utf8,
                                std::size_t capacity);

namespace {

hiq_reader* reader = nullptr;
hiq_result* result = nullptr;
hiq_error error;
std::vector<double> record;

bool run_graph(void*, const hiq_graph_call* call, hiq_error*) {
  return host_run_graph(call->kind, call->layers, call->size, call->samples, call->white, call->llr,
                        call->prior, call->soft_bits, call->visibility);
}

std::ptrdiff_t decode_text(void*, const char* encoding, const std::uint8_t* data, std::size_t size,
                           char* utf8, std::size_t capacity) {
  return host_decode_text(encoding, std::strlen(encoding), data, size, utf8, capacity);
}

template <typename... Numbers>
void put(Numbers... numbers) {
  (record.push_back(static_cast<double>(numbers)), ...);
}

void put_bytes(const void* data, std::size_t size) {
  put(reinterpret_cast<std::uintptr_t>(data), size);
}

void put_text(const char* text) { put_bytes(text, std::strlen(text)); }

void put_corners(std::span<const hiq_point, 4> corners) {
  for (const auto [x, y] : corners) put(x, y);
}

void put_code(const hiq_code& code) {
  put_bytes(code.payload, code.payload_size);
  put(code.text != nullptr);
  if (code.text != nullptr) put_bytes(code.text, code.text_size);
  put(code.version, code.layers, code.rate_percent);
  put_corners(code.corners);
  put(code.doubtful);
}

void put_part(const hiq_part& part) {
  const hiq_series& series = part.series;
  put(part.number, series.parts, series.layers, series.parity, series.has_check);
  put(series.check >> 32, series.check & UINT32_MAX);
  put_code(part.symbol);
  put(part.segment_count);
  for (const hiq_segment& segment : std::span(part.segments, part.segment_count)) {
    put(segment.mode);
    put_bytes(segment.data, segment.size);
    put(segment.eci);
  }
}

void put_failure(const hiq_failure& failure) {
  for (const char* text : {failure.stage, failure.reason, failure.cause, failure.advice}) {
    put_text(text);
  }
  put(failure.located);
  if (failure.located) put_corners(failure.corners);
}

void put_progress(const hiq_progress& progress) {
  put(progress.rows);
  const std::uint8_t* row = progress.blocks;
  for (const int size : std::span(progress.row_sizes, progress.rows)) {
    put_bytes(row, size);
    row += size;
  }
  put(progress.blocks_read, progress.blocks_total, progress.frames);
}

/// The record of the last call: its result, or else its error.
const double* outcome() {
  record.clear();
  put(result != nullptr);
  if (result == nullptr) {
    put_text(error.message);
    return record.data();
  }
  put(result->code_count);
  for (const hiq_code& code : std::span(result->codes, result->code_count)) put_code(code);
  put(result->part_count);
  for (const hiq_part& part : std::span(result->parts, result->part_count)) put_part(part);
  put(result->failure != nullptr);
  if (result->failure != nullptr) put_failure(*result->failure);
  put(result->cut_short);
  put_progress(result->progress);
  return record.data();
}

/// Reads the fields of a record in order.
class Fields {
 public:
  explicit Fields(const double* first) : next_(first) {}

  template <typename... Numbers>
  void take(Numbers&... numbers) {
    ((numbers = static_cast<Numbers>(*next_++)), ...);
  }

  void take_bytes(const std::uint8_t*& data, std::size_t& size) {
    std::uintptr_t address = 0;
    take(address, size);
    data = reinterpret_cast<const std::uint8_t*>(address);
  }

 private:
  const double* next_;
};

/// The part points into `segments`. Its symbol has no text, and is never doubtful.
hiq_part take_part(Fields& fields, std::vector<hiq_segment>& segments) {
  hiq_part part{};
  hiq_series& series = part.series;
  std::uint64_t upper_half = 0;
  fields.take(part.number, series.parts, series.layers, series.parity, series.has_check);
  fields.take(upper_half, series.check);
  series.check |= upper_half << 32;

  hiq_code& symbol = part.symbol;
  fields.take_bytes(symbol.payload, symbol.payload_size);
  fields.take(symbol.version, symbol.layers, symbol.rate_percent);
  for (auto& [x, y] : symbol.corners) fields.take(x, y);

  fields.take(part.segment_count);
  segments.resize(part.segment_count);
  for (hiq_segment& segment : segments) {
    fields.take(segment.mode);
    fields.take_bytes(segment.data, segment.size);
    fields.take(segment.eci);
  }
  part.segments = segments.data();
  return part;
}

}  // namespace

EXPORT("allocate") void* allocate(std::size_t size) { return std::malloc(size); }

EXPORT("free") void free_allocation(void* allocation) { std::free(allocation); }

/// Replaces the reader. An empty `encoding` leaves it to the guess.
EXPORT("open") void open_reader(const char* encoding) {
  hiq_reader_free(reader);
  const hiq_host host{run_graph, nullptr, decode_text, nullptr, *encoding ? encoding : nullptr};
  hiq_reader_create(&host, &reader, nullptr);
}

EXPORT("reset") void reset_reader() { hiq_reset(reader); }

EXPORT("read")
const double* read_image(const std::uint8_t* rgba, int width, int height, bool is_video) {
  hiq_frame frame{};
  frame.format = HIQ_RGBA;
  frame.width = width;
  frame.height = height;
  frame.planes[0] = {rgba, std::size_t{4} * width * height, 4 * width, 0};
  hiq_result_free(result);
  if (is_video) {
    hiq_scan(reader, &frame, &result, &error);
  } else {
    hiq_decode(reader, &frame, &result, &error);
  }
  return outcome();
}

EXPORT("join") const double* join_parts(const double* parts_record, std::size_t count) {
  Fields fields(parts_record);
  std::vector<std::vector<hiq_segment>> segments(count);
  std::vector<hiq_part> parts;
  for (auto& each : segments) parts.push_back(take_part(fields, each));
  hiq_result_free(result);
  hiq_join(reader, parts.data(), count, &result, &error);
  return outcome();
}
