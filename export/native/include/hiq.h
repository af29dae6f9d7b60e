/* Reads HiQ and ordinary QR codes from camera frames.
 *
 * The core has no global state, starts no thread and opens no file. The host runs the neural
 * graphs for it, through one callback; hiq_onnxruntime.h supplies that for onnxruntime.
 * Use each reader from one thread at a time. Different readers are independent.
 */

#ifndef HIQ_H
#define HIQ_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifndef HIQ_API
#if defined(__GNUC__)
#define HIQ_API __attribute__((visibility("default")))
#else
#define HIQ_API
#endif
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define HIQ_MOST_LAYERS 4

/* Errors. Finding no code is not one: see `hiq_result.failure`. */

typedef enum hiq_status {
  HIQ_OK = 0,
  HIQ_BAD_ARGUMENT = 1,
  HIQ_BAD_FRAME = 2,
  HIQ_BAD_GRAPH = 3,
  HIQ_OUT_OF_MEMORY = 4
} hiq_status;

/* One line that names the cause. Wherever a function takes an error, NULL will do. */
typedef struct hiq_error {
  char message[256];
} hiq_error;

/* Frames. They are read where they lie, and only during the call. */

typedef enum hiq_pixel_format {
  HIQ_YUV_420 = 0, /* three planes, Y, U and V: I420, NV12, NV21 or Android's YUV_420_888 */
  HIQ_RGBA = 1,    /* alpha is ignored */
  HIQ_BGRA = 2,
  HIQ_RGB = 3,
  HIQ_GRAY = 4 /* only one-layer codes can be read in gray */
} hiq_pixel_format;

typedef enum hiq_yuv_range { HIQ_FULL_RANGE = 0, HIQ_VIDEO_RANGE = 1 } hiq_yuv_range;
typedef enum hiq_yuv_matrix { HIQ_BT_601 = 0, HIQ_BT_709 = 1 } hiq_yuv_matrix;

/* Where a U or V sample lies among its two by two pixels. */
typedef enum hiq_chroma_siting {
  HIQ_CHROMA_CENTER = 0, /* as in JPEG */
  HIQ_CHROMA_LEFT = 1,   /* as in most video */
  HIQ_CHROMA_TOP_LEFT = 2
} hiq_chroma_siting;

/* Sample (x, y) is data[y * row_stride + x * pixel_stride]. */
typedef struct hiq_plane {
  const uint8_t* data;
  size_t size; /* the bytes that may be read from `data` on; the last row needs no padding */
  int32_t row_stride;
  int32_t pixel_stride; /* read for HIQ_YUV_420 only: 1, or 2 where U and V are interleaved */
} hiq_plane;

/* The fields that hold enumerations are plain integers, so that a wrong value can be refused. */
typedef struct hiq_frame {
  int32_t format; /* a hiq_pixel_format */
  int32_t width;
  int32_t height;
  hiq_plane planes[3]; /* U and V are half the size, rounded up. Other formats have one plane. */
  int32_t range;       /* a hiq_yuv_range */
  int32_t matrix;      /* a hiq_yuv_matrix */
  int32_t siting;      /* a hiq_chroma_siting */
} hiq_frame;

/* The host. */

/* There is one graph of each kind for each layer count. `hiq export` writes them all. */
typedef enum hiq_graph_kind {
  HIQ_CLASSIFIER = 0,
  HIQ_NEAREST = 1, /* an untrained classifier, for colors unlike any that the other has seen */
  HIQ_FEEDBACK = 2
} hiq_graph_kind;

/* The float32 tensors of one run, under their names in the graph. n is `size`. */
typedef struct hiq_graph_call {
  hiq_graph_kind kind;
  int32_t layers;
  int32_t size;
  const float* samples; /* (1, 3, n, n) */
  const float* white;   /* (1, 3); classifiers only */
  const float* llr;     /* (1, layers, n, n); feedback only */
  const float* prior;   /* (1, layers, n, n); feedback only */
  float* soft_bits;     /* (1, layers, n, n) to fill: a classifier's `llr`, or `extrinsic` */
  float* visibility;    /* (1, 1, n, n) to fill; feedback only */
} hiq_graph_call;

/* Runs a graph. On failure it writes to `error`, which is never NULL, and returns false. */
typedef bool (*hiq_run_graph)(void* context, const hiq_graph_call* call, hiq_error* error);

/* Converts text to UTF-8, and returns its length, or -1 if the bytes are not in that encoding.
 *
 * `encoding` is "windows-31j" (Shift JIS), "gb18030", "big5", "euc-kr" or `hiq_host.encoding`.
 * The core knows the UTFs and the one-byte encodings of the QR standard itself.
 */
typedef ptrdiff_t (*hiq_decode_text)(void* context, const char* encoding, const uint8_t* data,
                                     size_t size, char* utf8, size_t capacity);

typedef struct hiq_host {
  hiq_run_graph run_graph;
  void* graph_context;
  /* Optional. Without it, codes that name such an encoding have no text, and Shift JIS that is
   * not named as such may be taken for Windows-1252. Payloads are exact either way. */
  hiq_decode_text decode_text;
  void* text_context;
  const char* encoding; /* optional: replaces the guess for text that names no encoding */
} hiq_host;

/* Results. Every pointer in one stays valid until `hiq_result_free`. */

/* The center of the frame's first pixel is (0, 0). */
typedef struct hiq_point {
  float x;
  float y;
} hiq_point;

/* One whole payload. If it was joined from parts, the symbol is the last of them to be read. */
typedef struct hiq_code {
  const uint8_t* payload;
  size_t payload_size;
  const char* text; /* UTF-8 with a final zero, or NULL if the payload is binary */
  size_t text_size; /* without that zero; the text itself may hold others */
  int32_t version;
  int32_t layers;
  int32_t rate_percent; /* of a dense symbol; 0 for a standard one */
  /* Joined from another generator's parts, whose parity byte is not that of the payload. Many
   * use it as a mere label, and then nothing proves that they belong together. */
  bool doubtful;
  hiq_point corners[4]; /* the symbol's top left, top right, bottom right and bottom left */
} hiq_code;

/* A run of bytes in one of the QR standard's modes. */
typedef struct hiq_segment {
  const uint8_t* data;
  size_t size;
  int32_t mode;
  int32_t eci; /* -1 for none */
} hiq_segment;

/* What the parts of one payload have in common. */
typedef struct hiq_series {
  int32_t parts;
  int32_t layers; /* 0 for dense symbols */
  int32_t parity; /* -1 for none */
  bool has_check;
  uint64_t check;
} hiq_series;

/* One of several symbols that hold a payload between them. */
typedef struct hiq_part {
  int32_t number; /* from 1 to `series.parts` */
  hiq_series series;
  hiq_code symbol; /* with only its own bytes */
  const hiq_segment* segments;
  size_t segment_count;
} hiq_part;

/* Which stage failed and how, and what a person can do about it. */
typedef struct hiq_failure {
  const char* stage; /* finders, geometry, format, blocks or payload */
  /* A word to choose an app's own hint by: absent, cropped, outside, bent, small, glare, covered,
   * blurred, dark, shadow, colors, incomplete, damaged, unknown, parts or mixed. */
  const char* cause;
  const char* reason;
  const char* advice;
  bool located; /* whether `corners` are known */
  hiq_point corners[4];
} hiq_failure;

/* How far a scan has come on the symbol last seen. A dense one counts hundredths, in one row. */
typedef struct hiq_progress {
  int32_t frames;
  int32_t blocks_read;
  int32_t blocks_total;
  int32_t rows; /* one for each layer */
  int32_t row_sizes[HIQ_MOST_LAYERS];
  const uint8_t* blocks; /* row after row: 1 for each block that is read, else 0 */
} hiq_progress;

typedef struct hiq_result {
  const hiq_code* codes; /* in reading order */
  size_t code_count;
  const hiq_part* parts; /* symbols that were read, but make no whole payload yet */
  size_t part_count;
  /* Why there is no code. Beside codes, it tells of a further one that did not read. Else NULL. */
  const hiq_failure* failure;
  bool cut_short;        /* a limit ended the search early, so there may be more codes */
  hiq_progress progress; /* all zero, but after `hiq_scan` */
} hiq_result;

/* Reading. Each function that fails leaves NULL in its result. */

typedef struct hiq_reader hiq_reader;

/* `host` is copied, with its `encoding`. Its contexts must outlive the reader. */
HIQ_API hiq_status hiq_reader_create(const hiq_host* host, hiq_reader** reader, hiq_error* error);
HIQ_API void hiq_reader_free(hiq_reader* reader);

/* Reads every code in a photo, and joins its parts. It leaves a scan under way as it is. */
HIQ_API hiq_status hiq_decode(hiq_reader* reader, const hiq_frame* frame, hiq_result** result,
                              hiq_error* error);

/* Adds one frame of a video to those before it. Call it until the result holds a code.
 *
 * The camera may move to another code at any time: two symbols never mix. The parts of a payload
 * are kept until the last has been seen.
 */
HIQ_API hiq_status hiq_scan(hiq_reader* reader, const hiq_frame* frame, hiq_result** result,
                            hiq_error* error);

/* Forgets the frames and the parts of a scan. */
HIQ_API void hiq_reset(hiq_reader* reader);

/* Joins the parts of several results. Those that make no payload come back as `parts`. */
HIQ_API hiq_status hiq_join(hiq_reader* reader, const hiq_part* parts, size_t count,
                            hiq_result** result, hiq_error* error);

HIQ_API void hiq_result_free(hiq_result* result);

/* "classifier", "nearest" or "feedback". A graph's file is NAME-LAYERS.onnx or NAME-LAYERS.ort. */
HIQ_API const char* hiq_graph_name(hiq_graph_kind kind);

#ifdef __cplusplus
}
#endif

#endif
