// The files that test_interface.py writes, and the core's objects with owners.

#pragma once

#include <doctest/doctest.h>

#include <cstdlib>
#include <fstream>
#include <iterator>
#include <memory>
#include <string>
#include <vector>

#include "hiq.h"
#include "hiq_onnxruntime.h"

extern "C" {
#include "frames.h"
}

using Bytes = std::vector<std::uint8_t>;
using Graphs = std::unique_ptr<hiq_onnxruntime, decltype(&hiq_onnxruntime_free)>;
using Reader = std::unique_ptr<hiq_reader, decltype(&hiq_reader_free)>;
using Result = std::unique_ptr<hiq_result, decltype(&hiq_result_free)>;

inline std::string path_of(const std::string& name) {
  const char* folder = std::getenv("HIQ_FIXTURES");
  REQUIRE_MESSAGE(folder != nullptr, "run these tests with `make test-native`");
  return folder + ("/" + name);
}

inline Bytes contents_of(const std::string& name) {
  std::ifstream file(path_of(name), std::ios::binary);
  REQUIRE(file.is_open());
  return {std::istreambuf_iterator<char>(file), {}};
}

struct Picture {
  int width;
  int height;
  Bytes rgb;

  hiq_frame frame() const {
    return {HIQ_RGB, width, height, {{rgb.data(), rgb.size(), 3 * width, 3}, {}, {}}, 0, 0, 0};
  }
};

inline std::vector<Picture> pictures_in(const std::string& name) {
  std::vector<Picture> pictures;
  Frames frames = open_frames(path_of(name).c_str());
  while (next_frame(&frames)) {
    const hiq_plane& plane = frames.frame.planes[0];
    pictures.push_back(
        {frames.frame.width, frames.frame.height, {plane.data, plane.data + plane.size}});
  }
  close_frames(&frames);
  REQUIRE(!pictures.empty());
  return pictures;
}

/// With no folder, none is loaded.
inline Graphs graphs_in(const std::string& folder) {
  hiq_onnxruntime* created = nullptr;
  hiq_error error{};
  REQUIRE(hiq_onnxruntime_create(&created, &error) == HIQ_OK);
  Graphs graphs(created, hiq_onnxruntime_free);
  if (!folder.empty()) hiq_onnxruntime_load_folder(created, path_of(folder).c_str(), &error);
  REQUIRE(std::string(error.message) == "");
  return graphs;
}

inline hiq_onnxruntime* shipped_graphs() {
  static const Graphs graphs = graphs_in("onnx.graphs");
  return graphs.get();
}

inline Reader reader_of(hiq_run_graph run_graph = hiq_onnxruntime_run,
                        void* context = shipped_graphs()) {
  const hiq_host host{run_graph, context, nullptr, nullptr, nullptr};
  hiq_reader* reader = nullptr;
  REQUIRE(hiq_reader_create(&host, &reader, nullptr) == HIQ_OK);
  return {reader, hiq_reader_free};
}

inline Result read(const Reader& reader, const hiq_frame& frame,
                   decltype(&hiq_scan) function = hiq_decode) {
  hiq_result* result = nullptr;
  hiq_error error{};
  function(reader.get(), &frame, &result, &error);
  REQUIRE(std::string(error.message) == "");
  return {result, hiq_result_free};
}

/// The message of a call that must fail with `status`.
inline std::string error_of(const Reader& reader, const hiq_frame& frame, hiq_status status) {
  hiq_result unset{};
  hiq_result* result = &unset;
  hiq_error error{};
  CHECK(hiq_scan(reader.get(), &frame, &result, &error) == status);
  CHECK(result == nullptr);
  return error.message;
}

inline bool has_the_payload(const Result& result) {
  return result->code_count == 1 &&
         Bytes(result->codes->payload, result->codes->payload + result->codes->payload_size) ==
             contents_of("payload");
}
