#include "api/results.hpp"

#include <span>
#include <utility>

#include "numeric/plane.hpp"

namespace hiq {
namespace {

constexpr int MOST_PARTS = 0xFFFF;  // a dense symbol counts them in two bytes

void copy_corners(const Quad& corners, std::span<hiq_point, 4> points) {
  for (int i = 0; i < count_of(corners); ++i) points[i] = {corners[i].x, corners[i].y};
}

/// Never null, so that a caller can hand it to memcpy even if there are no bytes.
const std::uint8_t* start_of(const Data& data) {
  static constexpr std::uint8_t NOTHING = 0;
  return data.empty() ? &NOTHING : data.data();
}

hiq_code view_of(const Code& code) {
  hiq_code view{};
  view.payload = start_of(code.payload);
  view.payload_size = code.payload.size();
  if (code.text) {
    view.text = code.text->c_str();
    view.text_size = code.text->size();
  }
  view.version = code.version;
  view.layers = code.layers;
  view.rate_percent = code.rate_percent;
  view.doubtful = code.doubtful;
  copy_corners(code.corners, view.corners);
  return view;
}

hiq_series view_of(const Series& series) {
  return {series.parts, series.layers, series.parity.value_or(-1), series.check.has_value(),
          series.check.value_or(0)};
}

hiq_failure view_of(const Failure& failure) {
  hiq_failure view{failure.stage,       failure.advice.cause,        failure.reason.c_str(),
                   failure.advice.text, failure.corners.has_value(), {}};
  copy_corners(failure.corners.value_or(Quad{}), view.corners);
  return view;
}

std::optional<int> unless_negative(int value) {
  return value < 0 ? std::nullopt : std::optional(value);
}

}  // namespace

OwnedResult::OwnedResult(Result result) : hiq_result{}, result_(std::move(result)) {
  for (const Code& code : result_.codes) codes_.push_back(view_of(code));
  codes = codes_.data();
  code_count = codes_.size();

  segments_.reserve(result_.parts.size());
  for (const Part& part : result_.parts) {
    auto& segments = segments_.emplace_back();
    for (const auto& [mode, data, eci] : part.segments) {
      segments.push_back({start_of(data), data.size(), mode, eci.value_or(-1)});
    }
    parts_.push_back({part.number, view_of(part.series), view_of(part.symbol), segments.data(),
                      segments.size()});
  }
  parts = parts_.data();
  part_count = parts_.size();

  if (result_.failure) {
    failure_ = view_of(*result_.failure);
    failure = &failure_;
  }
  cut_short = result_.cut_short;

  progress.frames = result_.frames;
  for (const auto& row : result_.blocks) {
    progress.row_sizes[progress.rows++] = count_of(row);
    blocks_.insert(blocks_.end(), row.begin(), row.end());
  }
  for (const std::uint8_t is_read : blocks_) progress.blocks_read += is_read;
  progress.blocks_total = count_of(blocks_);
  progress.blocks = start_of(blocks_);
}

std::optional<std::string> fault_in(const hiq_part& part) {
  if (part.number < 1 || part.number > part.series.parts || part.series.parts > MOST_PARTS) {
    return "there is no part " + std::to_string(part.number) + " of " +
           std::to_string(part.series.parts);
  }
  if (part.symbol.payload == nullptr && part.symbol.payload_size > 0)
    return "a part's payload is null";
  if (part.segments == nullptr && part.segment_count > 0) return "a part's segments are null";
  for (const hiq_segment& segment : std::span(part.segments, part.segment_count)) {
    if (segment.data == nullptr && segment.size > 0) return "a segment's data is null";
  }
  return std::nullopt;
}

Part copy_of(const hiq_part& part) {
  const hiq_code& symbol = part.symbol;
  const hiq_series& series = part.series;
  Part copy{{Data(symbol.payload, symbol.payload + symbol.payload_size), std::nullopt,
             symbol.version, symbol.layers, symbol.rate_percent},
            {},
            {series.parts, series.layers, unless_negative(series.parity),
             series.has_check ? std::optional(series.check) : std::nullopt},
            part.number};
  for (int i = 0; i < count_of(symbol.corners); ++i)
    copy.symbol.corners[i] = {symbol.corners[i].x, symbol.corners[i].y};
  for (const auto& [data, size, mode, eci] : std::span(part.segments, part.segment_count)) {
    copy.segments.push_back({mode, Data(data, data + size), unless_negative(eci)});
  }
  return copy;
}

}  // namespace hiq
