// The onnxruntime adapter, and graphs that fail.

#include <algorithm>
#include <limits>

#include "fixtures.hpp"

namespace {

std::string load_error(const Graphs& graphs, hiq_graph_kind kind, int layers,
                       const std::string& name) {
  const Bytes file = contents_of(name);
  hiq_error error{};
  const hiq_status status =
      hiq_onnxruntime_load(graphs.get(), kind, layers, file.data(), file.size(), &error);
  CHECK((status == HIQ_OK) == (error.message[0] == '\0'));
  return error.message;
}

}  // namespace

TEST_CASE("graphs in the .ort format read a symbol") {
  const Graphs graphs = graphs_in("ort.graphs");
  CHECK(has_the_payload(
      read(reader_of(hiq_onnxruntime_run, graphs.get()), pictures_in("dense.ppm")[0].frame())));
}

TEST_CASE("the runtime is told to keep its telemetry off") {
  unsetenv("ORT_DISABLE_TELEMETRY");
  graphs_in("");
  CHECK(std::getenv("ORT_DISABLE_TELEMETRY") != nullptr);
}

TEST_CASE("a wrong file is refused as it is loaded") {
  const Graphs graphs = graphs_in("");
  CHECK(load_error(graphs, HIQ_CLASSIFIER, 3, "payload")
            .starts_with("classifier-3: onnxruntime cannot open it"));
  CHECK(load_error(graphs, HIQ_FEEDBACK, 3, "onnx.onnx")
            .starts_with("feedback-3: it is not a HiQ feedback graph"));
  CHECK(load_error(graphs, HIQ_NEAREST, 3, "onnx.feedback.onnx")
            .starts_with("nearest-3: it is not a HiQ classifier"));
  CHECK(load_error(graphs, HIQ_CLASSIFIER, 2, "ort.ort")
            .ends_with("3-layer symbols, not 2-layer ones"));
  CHECK(load_error(graphs, HIQ_CLASSIFIER, 3, "fixed.onnx").ends_with("without --version"));
  CHECK(load_error(graphs, HIQ_CLASSIFIER, 3, "newer.onnx").ends_with("needs a newer HiQ core"));
  CHECK(load_error(graphs, HIQ_CLASSIFIER, 5, "onnx.onnx").starts_with("there is no graph"));
}

TEST_CASE("a graph that fails as it runs gives an error, and the reader stays usable") {
  const Graphs graphs = graphs_in("");
  const Reader reader = reader_of(hiq_onnxruntime_run, graphs.get());
  const Picture picture = pictures_in("parts.ppm")[0];
  const auto error = [&] { return error_of(reader, picture.frame(), HIQ_BAD_GRAPH); };
  CHECK(error() == "the graph classifier-3 failed: it has not been loaded");
  REQUIRE(load_error(graphs, HIQ_CLASSIFIER, 3, "wrong-shape.onnx") == "");
  CHECK(error().ends_with("its `llr` is not one float32 for each layer and module"));
  REQUIRE(load_error(graphs, HIQ_CLASSIFIER, 3, "nan.onnx") == "");
  CHECK(error() == "the graph classifier-3 gave NaN");
  REQUIRE(load_error(graphs, HIQ_CLASSIFIER, 3, "onnx.onnx") == "");
  const Result result = read(reader, picture.frame(), hiq_scan);
  CHECK(result->part_count == 1);
  CHECK(result->progress.frames == 1);
}

TEST_CASE("infinite soft bits give a failure and no code") {
  const auto infinite = [](void* /*context*/, const hiq_graph_call* call, hiq_error* /*error*/) {
    std::fill_n(call->soft_bits, call->layers * call->size * call->size,
                std::numeric_limits<float>::infinity());
    return true;
  };
  const Result result = read(reader_of(infinite, nullptr), pictures_in("dense.ppm")[0].frame());
  CHECK(result->code_count == 0);
  CHECK(result->failure->located);
}

TEST_CASE("a host's message need not end") {
  const auto endless = [](void* /*context*/, const hiq_graph_call* /*call*/, hiq_error* error) {
    std::ranges::fill(error->message, 'x');
    return false;
  };
  CHECK(error_of(reader_of(endless, nullptr), pictures_in("gray.ppm")[0].frame(), HIQ_BAD_GRAPH)
            .size() == 255);
}
