/* What hiq-read says about one input: a line of JSON with the keys of `hiq decode --json`. */

#ifndef HIQ_READ_OUTCOME_H
#define HIQ_READ_OUTCOME_H

#include "hiq.h"

/* The program exits with the worst status among its inputs. */
typedef enum Status { READ = 0, NO_CODE = 1, UNREADABLE = 2, CUT_SHORT = 3 } Status;

typedef struct Page {
  hiq_result* result;
  int number;     /* from 1 */
  bool is_joined; /* whether it came from `hiq_join`, and not from a frame */
} Page;

typedef struct Outcome {
  const char* file;
  hiq_error unreadable; /* empty if the file could be read */
  double ms;
  Page* pages;
  size_t page_count;
} Outcome;

void set_unreadable(Outcome* outcome, const char* cause);

/* The outcome takes the page's result over. */
void add_page(Outcome* outcome, Page page);

bool has_parts(const Outcome* outcome);

/* Joins parts across the outcomes. Each payload goes to the outcome with its last part. */
void join_parts(hiq_reader* reader, Outcome* outcomes, size_t count);

/* Prints the outcome and frees its results. `graphs` is their folder, or NULL for shipped ones. */
Status report(Outcome* outcome, const char* graphs);

#endif
