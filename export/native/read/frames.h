/* Frames from binary PPM and PGM files, and from 4:2:0 Y4M videos. */

#ifndef HIQ_READ_FRAMES_H
#define HIQ_READ_FRAMES_H

#include <stdio.h>

#include "hiq.h"

typedef struct Frames {
  hiq_frame frame;   /* the latest */
  const char* fault; /* why the file cannot be read further, or NULL */
  FILE* file;
  uint8_t* pixels;
  bool is_video;
  int count;
} Frames;

/* "-" is standard input. */
Frames open_frames(const char* path);

/* Returns false after the last frame, or on a fault. */
bool next_frame(Frames* frames);

void close_frames(Frames* frames);

#endif
