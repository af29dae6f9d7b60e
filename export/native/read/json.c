#include "json.h"

#include <stdio.h>
#include <string.h>

enum { HIGH_SURROGATES = 0xD800, LOW_SURROGATES = 0xDC00, FIRST_PAIRED = 0x10000 };

/* Takes one character off the front of the bytes. */
static uint32_t take_character(const uint8_t** bytes, const uint8_t* end) {
  const uint8_t lead = *(*bytes)++;
  if (lead < 0x80) return lead;
  const int following = (lead >= 0xC2) + (lead >= 0xE0) + (lead >= 0xF0);
  if (following == 0 || lead > 0xF4 || end - *bytes < following) return LOW_SURROGATES + lead;
  uint32_t code = lead & 0x3FU >> following;
  for (int i = 0; i < following; ++i) {
    if (((*bytes)[i] & 0xC0) != 0x80) return LOW_SURROGATES + lead;
    code = code << 6 | ((*bytes)[i] & 0x3FU);
  }
  *bytes += following;
  return code;
}

void print_escaped(const char* utf8, size_t size) {
  const uint8_t* bytes = (const uint8_t*)utf8;
  for (const uint8_t* end = bytes + size; bytes < end;) {
    const uint32_t code = take_character(&bytes, end);
    if (code == '"' || code == '\\') {
      printf("\\%c", (char)code);
    } else if (code >= ' ' && code <= '~') {
      putchar((char)code);
    } else if (code < FIRST_PAIRED) {
      printf("\\u%04x", code);
    } else {
      printf("\\u%04x\\u%04x", HIGH_SURROGATES + ((code - FIRST_PAIRED) >> 10),
             LOW_SURROGATES + (code & 0x3FF));
    }
  }
}

void print_text(const char* utf8) { print_escaped(utf8, strlen(utf8)); }

void print_base64(const uint8_t* data, size_t size) {
  const char* const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t start = 0; start < size; start += 3) {
    uint32_t group = 0;
    for (size_t i = start; i < start + 3; ++i) group = group << 8 | (i < size ? data[i] : 0);
    for (size_t i = 0; i < 4; ++i)
      putchar(start + i <= size ? digits[group >> (18 - 6 * i) & 63] : '=');
  }
}
