/* JSON on standard output. It is all ASCII, so no payload can steer a terminal. */

#ifndef HIQ_READ_JSON_H
#define HIQ_READ_JSON_H

#include <stddef.h>
#include <stdint.h>

/* The inside of a string, without its quotes. A byte that is not UTF-8 is written as Python does.
 */
void print_escaped(const char* utf8, size_t size);

/* Likewise, up to the final zero. */
void print_text(const char* utf8);

void print_base64(const uint8_t* data, size_t size);

#endif
