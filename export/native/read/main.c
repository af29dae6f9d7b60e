/* hiq-read: reads the codes in image files with the core. It is also the C example. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "frames.h"
#include "hiq.h"
#include "hiq_onnxruntime.h"
#include "legacy_text.h"
#include "outcome.h"

static const char* const USAGE =
    "usage: hiq-read [--frames] [--graphs FOLDER] FILE...\n"
    "\n"
    "Reads the codes in binary PPM images or 4:2:0 Y4M videos; - is standard input.\n"
    "It prints a line of JSON for each file, and exits, as `hiq decode --json` does.\n"
    "\n"
    "  --frames         the files are views of one code, or of its parts\n"
    "  --graphs FOLDER  a NAME.graphs folder from `hiq export`, in place of the shipped graphs\n";

typedef struct Options {
  bool frames;
  const char* graphs;
  char** files;
  size_t file_count;
} Options;

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

/* Reads each frame of a file alone, as a photo. */
static Outcome decode_file(hiq_reader* reader, const char* file) {
  Outcome outcome = {.file = file};
  Frames frames = open_frames(file);
  while (next_frame(&frames)) {
    hiq_result* result = NULL;
    const double start = milliseconds();
    if (hiq_decode(reader, &frames.frame, &result, &outcome.unreadable) != HIQ_OK) break;
    outcome.ms += milliseconds() - start;
    add_page(&outcome, (Page){result, frames.count, false});
  }
  if (frames.fault) set_unreadable(&outcome, frames.fault);
  close_frames(&frames);
  return outcome;
}

/* Adds frames up until they give a code, as an app does with a camera's. */
static Outcome scan_files(hiq_reader* reader, char** files, size_t count) {
  Outcome outcome = {.file = files[0]};
  hiq_result* latest = NULL;
  for (size_t i = 0; i < count && !(latest && latest->code_count); ++i) {
    Frames frames = open_frames(files[i]);
    hiq_error error = {""};
    while (!(latest && latest->code_count) && next_frame(&frames)) {
      hiq_result* result = NULL;
      const double start = milliseconds();
      if (hiq_scan(reader, &frames.frame, &result, &error) != HIQ_OK) break;
      outcome.ms += milliseconds() - start;
      hiq_result_free(latest);
      latest = result;
    }
    if (frames.fault || *error.message) {
      snprintf(outcome.unreadable.message, sizeof outcome.unreadable.message, "file %zu: %.200s",
               i + 1, frames.fault ? frames.fault : error.message);
    }
    close_frames(&frames);
  }
  if (latest) add_page(&outcome, (Page){latest, 1, false});
  return outcome;
}

static Status worse(Status first, Status second) { return first > second ? first : second; }

static Status read_all(hiq_reader* reader, const Options* options) {
  /* From the first part on, outcomes wait: a later file may show that two payloads are mixed. */
  Outcome* waiting = calloc(options->file_count, sizeof *waiting);
  if (!waiting) return UNREADABLE;
  size_t waiting_count = 0;
  Status status = READ;
  for (size_t i = 0; i < (options->frames ? 1 : options->file_count); ++i) {
    Outcome outcome = options->frames ? scan_files(reader, options->files, options->file_count)
                                      : decode_file(reader, options->files[i]);
    if (waiting_count || has_parts(&outcome)) {
      waiting[waiting_count++] = outcome;
    } else {
      status = worse(status, report(&outcome, options->graphs));
    }
  }
  join_parts(reader, waiting, waiting_count);
  for (size_t i = 0; i < waiting_count; ++i)
    status = worse(status, report(&waiting[i], options->graphs));
  free(waiting);
  return status;
}

static Status run(const Options* options) {
  hiq_error error;
  hiq_onnxruntime* graphs = NULL;
  hiq_reader* reader = NULL;
  const char* folder = options->graphs ? options->graphs : HIQ_SHIPPED_GRAPHS;
  hiq_status status = hiq_onnxruntime_create(&graphs, &error);
  if (status == HIQ_OK) status = hiq_onnxruntime_load_folder(graphs, folder, &error);
  const hiq_host host = {
      .run_graph = hiq_onnxruntime_run, .graph_context = graphs, .decode_text = decode_legacy_text};
  if (status == HIQ_OK) status = hiq_reader_create(&host, &reader, &error);
  if (status != HIQ_OK) fprintf(stderr, "hiq-read: %s\n", error.message);
  const Status worst = status == HIQ_OK ? read_all(reader, options) : UNREADABLE;
  hiq_reader_free(reader);
  hiq_onnxruntime_free(graphs);
  return worst;
}

int main(int count, char** arguments) {
  Options options = {.files = arguments + 1};
  bool takes_options = true;
  for (int i = 1; i < count; ++i) {
    if (!takes_options || arguments[i][0] != '-' || !arguments[i][1]) {
      options.files[options.file_count++] = arguments[i];
    } else if (strcmp(arguments[i], "--") == 0) {
      takes_options = false;
    } else if (strcmp(arguments[i], "--frames") == 0) {
      options.frames = true;
    } else if (strcmp(arguments[i], "--graphs") == 0 && i + 1 < count) {
      options.graphs = arguments[++i];
    } else {
      const bool is_help = strcmp(arguments[i], "--help") == 0 || strcmp(arguments[i], "-h") == 0;
      fputs(USAGE, is_help ? stdout : stderr);
      return is_help ? READ : UNREADABLE;
    }
  }
  if (options.file_count == 0) {
    fputs(USAGE, stderr);
    return UNREADABLE;
  }
  const Status status = run(&options);
  if (!ferror(stdout)) return (int)status;
  fputs("hiq-read: cannot write the results\n", stderr);
  return UNREADABLE;
}
