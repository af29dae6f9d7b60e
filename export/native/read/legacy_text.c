#include "legacy_text.h"

#include <iconv.h>
#include <string.h>

ptrdiff_t decode_legacy_text(void* context, const char* encoding, const uint8_t* data, size_t size,
                             char* utf8, size_t capacity) {
  (void)context;
  iconv_t converter =
      iconv_open("UTF-8", strcmp(encoding, "windows-31j") == 0 ? "CP932" : encoding);
  if ((intptr_t)converter == -1) return -1;
  char* from = (char*)data; /* iconv asks for a writable pointer, but only reads */
  char* to = utf8;
  const bool is_valid = iconv(converter, &from, &size, &to, &capacity) != (size_t)-1;
  iconv_close(converter);
  return is_valid ? to - utf8 : -1;
}
