// hiq-heap FILE: the most bytes that the core holds while it scans a file's frames, as JSON.
//
// What onnxruntime takes to run the graphs is left out.

#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <cstdlib>

#include "hiq_onnxruntime.h"

extern "C" {
#include "frames.h"
}

namespace {

/// It goes before each allocation.
struct alignas(std::max_align_t) Tag {
  std::size_t counted;
};

bool is_in_core = false;
std::size_t held = 0;
std::size_t most_held = 0;

bool run_uncounted(void* graphs, const hiq_graph_call* call, hiq_error* error) {
  is_in_core = false;
  const bool has_run = hiq_onnxruntime_run(graphs, call, error);
  is_in_core = true;
  return has_run;
}

}  // namespace

void* operator new(std::size_t size) {
  auto* tag = static_cast<Tag*>(std::malloc(sizeof(Tag) + size));
  if (tag == nullptr) std::abort();
  tag->counted = is_in_core ? size : 0;
  held += tag->counted;
  most_held = std::max(most_held, held);
  return tag + 1;
}

void operator delete(void* memory) noexcept {
  if (memory == nullptr) return;
  Tag* tag = static_cast<Tag*>(memory) - 1;
  held -= tag->counted;
  std::free(tag);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept { operator delete(memory); }

int main(int count, char** arguments) {
  hiq_onnxruntime* graphs = nullptr;
  hiq_reader* reader = nullptr;
  if (count != 2 || hiq_onnxruntime_create(&graphs, nullptr) != HIQ_OK ||
      hiq_onnxruntime_load_folder(graphs, HIQ_SHIPPED_GRAPHS, nullptr) != HIQ_OK) {
    return EXIT_FAILURE;
  }
  const hiq_host host{run_uncounted, graphs, nullptr, nullptr, nullptr};
  is_in_core = true;
  hiq_reader_create(&host, &reader, nullptr);
  Frames frames = open_frames(arguments[1]);
  for (hiq_result* result = nullptr; next_frame(&frames); hiq_result_free(result)) {
    if (hiq_scan(reader, &frames.frame, &result, nullptr) != HIQ_OK) return EXIT_FAILURE;
  }
  std::printf("%zu\n", most_held);
  close_frames(&frames);
  hiq_reader_free(reader);
  hiq_onnxruntime_free(graphs);
}
