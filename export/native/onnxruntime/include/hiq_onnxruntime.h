/* Runs the core's graphs with onnxruntime's C API, version 1.18 or newer.
 *
 * Graphs run on the calling thread, and the runtime's telemetry is switched off.
 * Once its graphs are loaded, one of these can serve several readers on several threads.
 */

#ifndef HIQ_ONNXRUNTIME_H
#define HIQ_ONNXRUNTIME_H

#include "hiq.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hiq_onnxruntime hiq_onnxruntime;

HIQ_API hiq_status hiq_onnxruntime_create(hiq_onnxruntime** graphs, hiq_error* error);
HIQ_API void hiq_onnxruntime_free(hiq_onnxruntime* graphs);

/* Opens one graph from the bytes of an .onnx or .ort file, which are not needed afterwards.
 *
 * It replaces any earlier graph of that kind and layer count. A file of another kind or layer
 * count, or one that takes only one size of symbol, is refused.
 */
HIQ_API hiq_status hiq_onnxruntime_load(hiq_onnxruntime* graphs, hiq_graph_kind kind,
                                        int32_t layers, const void* data, size_t size,
                                        hiq_error* error);

/* Opens all twelve graphs in the NAME.graphs folder that `hiq export` writes. */
HIQ_API hiq_status hiq_onnxruntime_load_folder(hiq_onnxruntime* graphs, const char* folder,
                                               hiq_error* error);

/* The `hiq_host.run_graph` for a `graph_context` that is a `hiq_onnxruntime`. */
HIQ_API bool hiq_onnxruntime_run(void* graphs, const hiq_graph_call* call, hiq_error* error);

#ifdef __cplusplus
}
#endif

#endif
