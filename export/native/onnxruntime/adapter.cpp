#include <onnxruntime_c_api.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "api/errors.hpp"
#include "generated/reading.hpp"
#include "hiq_onnxruntime.h"

namespace {

using hiq::report;
using hiq::constants::reading::classifier::CONTRACT_VERSION;
using hiq::constants::reading::classifier::LARGEST_FILE_BYTES;
using hiq::constants::reading::graphs::FEEDBACK_CONTRACT;

constexpr std::uint32_t OLDEST_API = 18;  // newer runtimes keep serving it
constexpr std::array KINDS{HIQ_CLASSIFIER, HIQ_NEAREST, HIQ_FEEDBACK};

using Fault = std::optional<std::string>;
using Shape = std::vector<std::int64_t>;

/// One of the runtime's objects, which is released with it.
template <typename T>
class Owned {
 public:
  explicit Owned(void(ORT_API_CALL* release)(T*)) : release_(release) {}
  Owned(Owned&& other) noexcept : release_(other.release_) { std::swap(object_, other.object_); }
  Owned& operator=(Owned&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~Owned() {
    if (object_ != nullptr) release_(object_);
  }

  T* get() const { return object_; }
  T** out() { return &object_; }

 private:
  void(ORT_API_CALL* release_)(T*);
  T* object_ = nullptr;
};

template <typename T>
struct Tensor {
  const char* name;
  T* values;
  Shape shape;

  std::size_t count() const {
    std::size_t count = 1;
    for (const std::int64_t side : shape) count *= side;
    return count;
  }
};

std::vector<Tensor<const float>> inputs_of(const hiq_graph_call& call) {
  const Shape bits{1, call.layers, call.size, call.size};
  const Tensor<const float> samples{"samples", call.samples, {1, 3, call.size, call.size}};
  if (call.kind != HIQ_FEEDBACK) return {samples, {"white", call.white, {1, 3}}};
  return {samples, {"llr", call.llr, bits}, {"prior", call.prior, bits}};
}

std::vector<Tensor<float>> outputs_of(const hiq_graph_call& call) {
  const Shape bits{1, call.layers, call.size, call.size};
  if (call.kind != HIQ_FEEDBACK) return {{"llr", call.soft_bits, bits}};
  return {{"extrinsic", call.soft_bits, bits},
          {"visibility", call.visibility, {1, 1, call.size, call.size}}};
}

bool is_a_graph(hiq_graph_kind kind, int layers) {
  return std::ranges::count(KINDS, kind) == 1 && layers >= 1 && layers <= HIQ_MOST_LAYERS;
}

/// The file's bytes, up to one more than a graph may have.
std::optional<std::vector<char>> contents_of(const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "rb");
  if (file == nullptr) return std::nullopt;
  std::vector<char> bytes;
  std::array<char, 4096> chunk{};
  for (std::size_t count = chunk.size();
       count == chunk.size() && bytes.size() <= LARGEST_FILE_BYTES;) {
    count = std::fread(chunk.data(), 1, chunk.size(), file);
    bytes.insert(bytes.end(), chunk.begin(), chunk.begin() + static_cast<std::ptrdiff_t>(count));
  }
  static_cast<void>(std::fclose(file));
  return bytes;
}

}  // namespace

struct hiq_onnxruntime {
 public:
  explicit hiq_onnxruntime(const OrtApi& api)
      : api_(api),
        environment_(api.ReleaseEnv),
        memory_(api.ReleaseMemoryInfo),
        options_(api.ReleaseSessionOptions) {
    for (std::size_t i = 0; i < KINDS.size() * HIQ_MOST_LAYERS; ++i)
      sessions_.emplace_back(api.ReleaseSession);
  }

  Fault start() {
    if (Fault fault = of(api_.CreateEnv(ORT_LOGGING_LEVEL_FATAL, "hiq", environment_.out())))
      return fault;
    if (Fault fault = of(api_.DisableTelemetryEvents(environment_.get()))) return fault;
    if (Fault fault =
            of(api_.CreateCpuMemoryInfo(OrtDeviceAllocator, OrtMemTypeDefault, memory_.out())))
      return fault;
    if (Fault fault = of(api_.CreateSessionOptions(options_.out()))) return fault;
    // The graphs are too small to gain from a thread pool, or from a plan for each size of grid.
    if (Fault fault = of(api_.SetIntraOpNumThreads(options_.get(), 1))) return fault;
    return of(api_.DisableMemPattern(options_.get()));
  }

  Fault load(hiq_graph_kind kind, int layers, const void* data, std::size_t size) {
    if (size > LARGEST_FILE_BYTES)
      return "it is larger than the " + std::to_string(LARGEST_FILE_BYTES >> 20) + " MB limit";
    Owned<OrtSession> session(api_.ReleaseSession);
    if (Fault fault = of(api_.CreateSessionFromArray(environment_.get(), data, size, options_.get(),
                                                     session.out()))) {
      return "onnxruntime cannot open it: " + *fault;
    }
    const bool is_feedback = kind == HIQ_FEEDBACK;
    const int version = number_in(session.get(), is_feedback ? "hiq.feedback" : "hiq.contract");
    if (version < 1)
      return std::string("it is not a HiQ ") + (is_feedback ? "feedback graph" : "classifier") +
             ": make one with `hiq export`";
    if (version > (is_feedback ? FEEDBACK_CONTRACT : CONTRACT_VERSION)) {
      return "it has contract version " + std::to_string(version) +
             ", which needs a newer HiQ core";
    }
    if (const int own = number_in(session.get(), "hiq.layers"); own != layers) {
      return "it is for " + std::to_string(own) + "-layer symbols, not " + std::to_string(layers) +
             "-layer ones";
    }
    if (has_a_fixed_size(session.get()))
      return "it takes only one size of symbol: export it without --version";
    sessions_[index_of(kind, layers)] = std::move(session);
    return std::nullopt;
  }

  Fault run(const hiq_graph_call& call) const {
    OrtSession* session = sessions_[index_of(call.kind, call.layers)].get();
    if (session == nullptr) return "it has not been loaded";
    std::vector<Owned<OrtValue>> owned;
    std::vector<const char*> input_names;
    std::vector<const OrtValue*> inputs;
    for (const auto& tensor : inputs_of(call)) {
      Owned<OrtValue>& value = owned.emplace_back(api_.ReleaseValue);
      // The runtime asks for a writable pointer, but only reads its inputs.
      if (Fault fault = of(api_.CreateTensorWithDataAsOrtValue(
              memory_.get(), const_cast<float*>(tensor.values), tensor.count() * sizeof(float),
              tensor.shape.data(), tensor.shape.size(), ONNX_TENSOR_ELEMENT_DATA_TYPE_FLOAT,
              value.out()))) {
        return fault;
      }
      input_names.push_back(tensor.name);
      inputs.push_back(value.get());
    }
    const auto wanted = outputs_of(call);
    std::vector<const char*> output_names;
    for (const auto& tensor : wanted) output_names.push_back(tensor.name);
    std::vector<OrtValue*> outputs(wanted.size());
    Fault fault = of(api_.Run(session, nullptr, input_names.data(), inputs.data(), inputs.size(),
                              output_names.data(), outputs.size(), outputs.data()));
    for (OrtValue* output : outputs) *owned.emplace_back(api_.ReleaseValue).out() = output;
    for (std::size_t i = 0; i < wanted.size() && !fault; ++i)
      fault = copy_out(outputs[i], wanted[i]);
    return fault;
  }

 private:
  static int index_of(hiq_graph_kind kind, int layers) {
    return kind * HIQ_MOST_LAYERS + layers - 1;
  }

  /// The message of a status, which is released.
  Fault of(OrtStatus* status) const {
    Owned<OrtStatus> owned(api_.ReleaseStatus);
    *owned.out() = status;
    if (status == nullptr) return std::nullopt;
    std::string message = api_.GetErrorMessage(status);
    std::ranges::replace(message, '\n', ' ');
    return message;
  }

  /// The whole number under a key of the graph's metadata, or 0.
  int number_in(const OrtSession* session, const char* key) const {
    Owned<OrtModelMetadata> metadata(api_.ReleaseModelMetadata);
    OrtAllocator* allocator = nullptr;
    char* text = nullptr;
    if (of(api_.SessionGetModelMetadata(session, metadata.out())) ||
        of(api_.GetAllocatorWithDefaultOptions(&allocator)) ||
        of(api_.ModelMetadataLookupCustomMetadataMap(metadata.get(), allocator, key, &text)) ||
        text == nullptr) {
      return 0;
    }
    const long number = std::strtol(text, nullptr, 10);
    allocator->Free(allocator, text);
    return static_cast<int>(std::clamp(number, 0L, 9999L));
  }

  /// Sides that are not fixed are -1. It is empty unless the tensor holds floats.
  Shape shape_of(const OrtTensorTypeAndShapeInfo* info) const {
    ONNXTensorElementDataType type{};
    std::size_t rank = 0;
    if (info == nullptr || of(api_.GetTensorElementType(info, &type)) ||
        of(api_.GetDimensionsCount(info, &rank)))
      return {};
    Shape shape(rank);
    if (type != ONNX_TENSOR_ELEMENT_DATA_TYPE_FLOAT ||
        of(api_.GetDimensions(info, shape.data(), rank)))
      return {};
    return shape;
  }

  bool has_a_fixed_size(const OrtSession* session) const {
    Owned<OrtTypeInfo> type(api_.ReleaseTypeInfo);
    const OrtTensorTypeAndShapeInfo* info = nullptr;
    if (of(api_.SessionGetInputTypeInfo(session, 0, type.out())) ||
        of(api_.CastTypeInfoToTensorInfo(type.get(), &info)))
      return false;
    const Shape shape = shape_of(info);
    return shape.size() == 4 && shape.back() > 0;
  }

  Fault copy_out(OrtValue* value, const Tensor<float>& wanted) const {
    Owned<OrtTensorTypeAndShapeInfo> info(api_.ReleaseTensorTypeAndShapeInfo);
    if (of(api_.GetTensorTypeAndShape(value, info.out())) || shape_of(info.get()) != wanted.shape) {
      return std::string("its `") + wanted.name + "` is not one float32 for each layer and module";
    }
    void* values = nullptr;
    if (Fault fault = of(api_.GetTensorMutableData(value, &values))) return fault;
    std::copy_n(static_cast<const float*>(values), wanted.count(), wanted.values);
    return std::nullopt;
  }

  const OrtApi& api_;
  Owned<OrtEnv> environment_;
  Owned<OrtMemoryInfo> memory_;
  Owned<OrtSessionOptions> options_;
  std::vector<Owned<OrtSession>> sessions_;
};

hiq_status hiq_onnxruntime_create(hiq_onnxruntime** graphs, hiq_error* error) {
  if (graphs == nullptr) return report(HIQ_BAD_ARGUMENT, "the place for the graphs is null", error);
  *graphs = nullptr;
#if !defined(_WIN32)
  // From version 1.29 on, the runtime sends some events even after DisableTelemetryEvents.
  setenv("ORT_DISABLE_TELEMETRY", "1", /*overwrite=*/0);
#endif
  const OrtApi* api = OrtGetApiBase()->GetApi(OLDEST_API);
  if (api == nullptr) return report(HIQ_BAD_GRAPH, "onnxruntime is older than version 1.18", error);
  return hiq::guarded(error, [&] {
    auto created = std::make_unique<hiq_onnxruntime>(*api);
    if (const Fault fault = created->start())
      return report(HIQ_BAD_GRAPH, "onnxruntime cannot start: " + *fault, error);
    *graphs = created.release();
    return HIQ_OK;
  });
}

void hiq_onnxruntime_free(hiq_onnxruntime* graphs) { delete graphs; }

hiq_status hiq_onnxruntime_load(hiq_onnxruntime* graphs, hiq_graph_kind kind, int32_t layers,
                                const void* data, size_t size, hiq_error* error) {
  if (graphs == nullptr || data == nullptr)
    return report(HIQ_BAD_ARGUMENT, "the graphs or the file's bytes are null", error);
  if (!is_a_graph(kind, layers))
    return report(HIQ_BAD_ARGUMENT, "there is no graph of that kind and layer count", error);
  return hiq::guarded(error, [&] {
    const Fault fault = graphs->load(kind, layers, data, size);
    if (!fault) return HIQ_OK;
    return report(HIQ_BAD_GRAPH,
                  std::string(hiq_graph_name(kind)) + "-" + std::to_string(layers) + ": " + *fault,
                  error);
  });
}

hiq_status hiq_onnxruntime_load_folder(hiq_onnxruntime* graphs, const char* folder,
                                       hiq_error* error) {
  if (folder == nullptr) return report(HIQ_BAD_ARGUMENT, "the folder is null", error);
  return hiq::guarded(error, [&] {
    for (const hiq_graph_kind kind : KINDS) {
      for (int layers = 1; layers <= HIQ_MOST_LAYERS; ++layers) {
        const std::string name = std::string(hiq_graph_name(kind)) + "-" + std::to_string(layers);
        // Every build of the runtime opens .ort files; reduced ones open no others.
        auto bytes = contents_of(folder + ("/" + name + ".ort"));
        if (!bytes) bytes = contents_of(folder + ("/" + name + ".onnx"));
        if (!bytes || bytes->empty())
          return report(HIQ_BAD_GRAPH, "cannot read " + name + ".onnx or .ort in " + folder, error);
        const hiq_status status =
            hiq_onnxruntime_load(graphs, kind, layers, bytes->data(), bytes->size(), error);
        if (status != HIQ_OK) return status;
      }
    }
    return HIQ_OK;
  });
}

bool hiq_onnxruntime_run(void* graphs, const hiq_graph_call* call, hiq_error* error) {
  return HIQ_OK == hiq::guarded(error, [&] {
           if (graphs == nullptr || call == nullptr || !is_a_graph(call->kind, call->layers)) {
             return report(HIQ_BAD_ARGUMENT,
                           "the host's graph_context or the call is null or malformed", error);
           }
           const Fault fault = static_cast<const hiq_onnxruntime*>(graphs)->run(*call);
           return fault ? report(HIQ_BAD_GRAPH, *fault, error) : HIQ_OK;
         });
}
