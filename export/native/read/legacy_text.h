/* The legacy text encodings that the core leaves to its host, by way of iconv. */

#ifndef HIQ_READ_LEGACY_TEXT_H
#define HIQ_READ_LEGACY_TEXT_H

#include "hiq.h"

/* A `hiq_decode_text`. */
ptrdiff_t decode_legacy_text(void* context, const char* encoding, const uint8_t* data, size_t size,
                             char* utf8, size_t capacity);

#endif
