// Fuzzes the description of a frame, and through its pixels the whole decoder.

#include <array>
#include <climits>
#include <vector>

#include "hiq.h"
#include "input.hpp"

namespace {

/// Mostly as it is, but sometimes a value that arithmetic is apt to trip over.
int distorted(int value, int choice) {
  const std::array others{0, -1, value - 1, value + 1, -value, 0x10000, INT_MAX, INT_MIN};
  return choice < 0xF0 ? value : others[choice % others.size()];
}

/// A stand-in for the graphs that takes each channel for one layer.
bool by_channel(void* /*context*/, const hiq_graph_call* call, hiq_error* /*error*/) {
  const int area = call->size * call->size;
  for (int i = 0; i < call->layers * area; ++i)
    call->soft_bits[i] = 8 - 16 * call->samples[i % (3 * area)];
  if (call->kind == HIQ_FEEDBACK) std::fill_n(call->visibility, area, 1);
  return true;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Input input(data, size);
  hiq_frame frame{};
  frame.format = input.byte() % 6;
  const int width = input.byte();
  const int height = input.byte();
  const int padding = input.byte() % 4;
  const int coding = input.byte();
  const int target = input.byte();
  const int choice = input.byte();
  frame.width = width;
  frame.height = height;
  frame.range = coding & 1;
  frame.matrix = coding >> 1 & 1;
  frame.siting = coding >> 2 & 3;

  // Each plane has a buffer of its own, so the sanitizer sees any read past its end.
  std::array<std::vector<std::uint8_t>, 3> buffers;
  for (int i = 0; i < (frame.format == HIQ_YUV_420 ? 3 : 1); ++i) {
    const int step = std::array{1 + (coding >> (4 + i) & 1), 4, 4, 3, 1, 1}[frame.format];
    const int columns = i == 0 ? width : (width + 1) / 2;
    const int rows = i == 0 ? height : (height + 1) / 2;
    const int stride = columns * step + padding;
    const int unused = padding + (frame.format == HIQ_YUV_420 ? step - 1 : 0);
    buffers[i].assign(std::max(0, rows * stride - unused), 128);
    std::ranges::copy(input.take(buffers[i].size()), buffers[i].begin());
    frame.planes[i] = {buffers[i].data(), buffers[i].size(), stride, step};
  }
  hiq_plane& plane = frame.planes[target / 8 % 3];
  int& field =
      *std::array{&frame.format, &frame.width,  &frame.height,     &frame.range,
                  &frame.matrix, &frame.siting, &plane.row_stride, &plane.pixel_stride}[target % 8];
  field = distorted(field, choice);

  const hiq_host host{by_channel, nullptr, nullptr, nullptr, nullptr};
  hiq_reader* reader = nullptr;
  require(hiq_reader_create(&host, &reader, nullptr) == HIQ_OK);
  for (int frames = 0; frames < 2; ++frames) {
    hiq_result* result = nullptr;
    hiq_error error{};
    const hiq_status status = hiq_scan(reader, &frame, &result, &error);
    require(status == HIQ_OK ? result->code_count > 0 || result->failure != nullptr
                             : status == HIQ_BAD_FRAME && error.message[0] != '\0');
    hiq_result_free(result);
  }
  hiq_reader_free(reader);
  return 0;
}
