#include "frames.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_LINE = 1024, LONGEST_SIDE = 1 << 20, CHUNK_BYTES = 1 << 24 };

static const char* const UNKNOWN_KIND = "it is not a binary PPM or PGM image, or a Y4M video";
static const char* const BAD_HEADER = "its header is damaged";
static const char* const CUT_OFF = "it ends in the middle of a frame";

static bool fail(Frames* frames, const char* fault) {
  frames->fault = ferror(frames->file) ? strerror(errno) : fault;
  return false;
}

/* The buffer grows with what the file holds, so a false header cannot claim all memory. */
static bool read_pixels(Frames* frames, uint64_t size) {
  for (size_t filled = 0; filled < size;) {
    const size_t wanted = size - filled < CHUNK_BYTES ? (size_t)(size - filled) : CHUNK_BYTES;
    uint8_t* grown = realloc(frames->pixels, filled + wanted);
    if (!grown) return fail(frames, "there is not enough memory for this image");
    frames->pixels = grown;
    if (fread(grown + filled, 1, wanted, frames->file) < wanted) return fail(frames, CUT_OFF);
    filled += wanted;
  }
  return true;
}

static int skip_spaces_and_comments(FILE* file) {
  int next = fgetc(file);
  for (bool is_comment = false; next != EOF; next = fgetc(file)) {
    is_comment = next == '#' || (is_comment && next != '\n' && next != '\r');
    if (!is_comment && !isspace(next)) break;
  }
  return next;
}

/* A number of a PPM header and the one space after it. It is 0 if it is malformed. */
static int read_number(FILE* file) {
  int number = 0;
  int next = skip_spaces_and_comments(file);
  for (; isdigit(next) && number <= LONGEST_SIDE; next = fgetc(file))
    number = 10 * number + next - '0';
  return isspace(next) && number <= LONGEST_SIDE ? number : 0;
}

/* Scales samples of one or two bytes, up to `largest`, to one byte each. */
static void scale_to_bytes(uint8_t* samples, size_t count, int largest) {
  for (size_t i = 0; i < count; ++i) {
    const int value = largest > UINT8_MAX ? samples[2 * i] << 8 | samples[2 * i + 1] : samples[i];
    samples[i] =
        value > largest ? UINT8_MAX : (uint8_t)((value * UINT8_MAX + largest / 2) / largest);
  }
}

/* The file's "P" has been read. */
static bool read_image(Frames* frames) {
  const int kind = fgetc(frames->file);
  if (kind != '5' && kind != '6') return fail(frames, UNKNOWN_KIND);
  const int channels = kind == '6' ? 3 : 1;
  const int width = read_number(frames->file);
  const int height = read_number(frames->file);
  const int largest = read_number(frames->file);
  if (!width || !height || !largest || largest > UINT16_MAX) return fail(frames, BAD_HEADER);
  const uint64_t count = (uint64_t)width * height * channels;
  if (!read_pixels(frames, largest > UINT8_MAX ? 2 * count : count)) return false;
  if (largest != UINT8_MAX) scale_to_bytes(frames->pixels, count, largest);
  frames->frame = (hiq_frame){.format = channels == 3 ? HIQ_RGB : HIQ_GRAY,
                              .width = width,
                              .height = height,
                              .planes = {{frames->pixels, count, width * channels, channels}}};
  return true;
}

static int side_in(const char* word) {
  const long side = strtol(word + 1, NULL, 10);
  return side > 0 && side <= LONGEST_SIDE ? (int)side : 0;
}

/* The file's "Y" has been read. Y4M does not name its matrix, and BT.601 is its custom. */
static bool read_video_header(Frames* frames) {
  char line[LONGEST_LINE];
  const char* const rest_of_magic = "UV4MPEG2 ";
  if (!fgets(line, sizeof line, frames->file) ||
      strncmp(line, rest_of_magic, strlen(rest_of_magic)) != 0) {
    return fail(frames, UNKNOWN_KIND);
  }
  hiq_frame* frame = &frames->frame;
  *frame = (hiq_frame){.format = HIQ_YUV_420, .range = HIQ_VIDEO_RANGE, .matrix = HIQ_BT_601};
  for (const char* word = strtok(line, " \n"); word; word = strtok(NULL, " \n")) {
    if (word[0] == 'W') {
      frame->width = side_in(word);
    } else if (word[0] == 'H') {
      frame->height = side_in(word);
    } else if (strcmp(word, "XCOLORRANGE=FULL") == 0) {
      frame->range = HIQ_FULL_RANGE;
    } else if (strcmp(word, "C420mpeg2") == 0) {
      frame->siting = HIQ_CHROMA_LEFT;
    } else if (strcmp(word, "C420paldv") == 0) {
      frame->siting = HIQ_CHROMA_TOP_LEFT;
    } else if (word[0] == 'C' && strcmp(word, "C420") != 0 && strcmp(word, "C420jpeg") != 0) {
      return fail(frames, "only Y4M with 8 bits and 4:2:0 can be read");
    }
  }
  frames->is_video = true;
  return (frame->width && frame->height) || fail(frames, BAD_HEADER);
}

static bool read_video_frame(Frames* frames) {
  char line[LONGEST_LINE];
  if (!fgets(line, sizeof line, frames->file))
    return fail(frames, frames->count ? NULL : "it has no frames");
  if (strncmp(line, "FRAME", strlen("FRAME")) != 0) return fail(frames, BAD_HEADER);
  hiq_frame* frame = &frames->frame;
  const int half_width = (frame->width + 1) / 2;
  const uint64_t luma = (uint64_t)frame->width * frame->height;
  const uint64_t chroma = (uint64_t)half_width * ((frame->height + 1) / 2);
  if (!read_pixels(frames, luma + 2 * chroma)) return false;
  frame->planes[0] = (hiq_plane){frames->pixels, luma, frame->width, 1};
  frame->planes[1] = (hiq_plane){frames->pixels + luma, chroma, half_width, 1};
  frame->planes[2] = (hiq_plane){frames->pixels + luma + chroma, chroma, half_width, 1};
  return true;
}

static bool read_frame(Frames* frames) {
  if (frames->is_video) return read_video_frame(frames);
  /* One PPM file may hold several images. Other bytes after an image are passed over. */
  const int first = frames->count ? skip_spaces_and_comments(frames->file) : fgetc(frames->file);
  if (first == 'P') return read_image(frames);
  if (frames->count) return false;
  if (first == 'Y') return read_video_header(frames) && read_video_frame(frames);
  return fail(frames, first == EOF ? "it is empty" : UNKNOWN_KIND);
}

Frames open_frames(const char* path) {
  Frames frames = {.file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb")};
  if (!frames.file) frames.fault = strerror(errno);
  return frames;
}

bool next_frame(Frames* frames) {
  if (frames->fault || !read_frame(frames)) return false;
  ++frames->count;
  return true;
}

void close_frames(Frames* frames) {
  if (frames->file && frames->file != stdin) fclose(frames->file);
  free(frames->pixels);
}
