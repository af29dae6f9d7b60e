#include "outcome.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "json.h"

static const char* const SHIPPED_MODELS[HIQ_MOST_LAYERS] = {HIQ_SHIPPED_MODELS};

static void* grown(void* items, size_t count, size_t item_size) {
  void* more = realloc(items, count * item_size);
  if (more) return more;
  fputs("hiq-read: there is not enough memory\n", stderr);
  exit(UNREADABLE);
}

void set_unreadable(Outcome* outcome, const char* cause) {
  snprintf(outcome->unreadable.message, sizeof outcome->unreadable.message, "%s", cause);
}

void add_page(Outcome* outcome, Page page) {
  outcome->pages = grown(outcome->pages, outcome->page_count + 1, sizeof page);
  outcome->pages[outcome->page_count++] = page;
}

bool has_parts(const Outcome* outcome) {
  for (size_t i = 0; i < outcome->page_count; ++i) {
    if (outcome->pages[i].result->part_count) return true;
  }
  return false;
}

/* A part, and where it was seen. */
typedef struct Sighting {
  const hiq_part* part;
  Outcome* outcome;
  int page;
} Sighting;

static bool is_same_series(const hiq_series* a, const hiq_series* b) {
  return a->parts == b->parts && a->layers == b->layers && a->parity == b->parity &&
         a->has_check == b->has_check && a->check == b->check;
}

/* Joins the series of the first sighting, and takes the parts of that series out of the list. */
static size_t join_series(hiq_reader* reader, Sighting* sightings, size_t count) {
  const hiq_series series = sightings[0].part->series;
  hiq_part* parts = grown(NULL, count, sizeof *parts);
  size_t members = 0;
  for (size_t i = 0; i < count; ++i) {
    if (is_same_series(&sightings[i].part->series, &series)) parts[members++] = *sightings[i].part;
  }
  /* From the last on: it alone gets the payload, but each outcome is told what is missing. */
  const Outcome* told = NULL;
  for (size_t i = count; i-- > 0;) {
    Outcome* outcome = sightings[i].outcome;
    if (outcome == told || !is_same_series(&sightings[i].part->series, &series)) continue;
    told = outcome;
    hiq_result* result = NULL;
    if (hiq_join(reader, parts, members, &result, &outcome->unreadable) != HIQ_OK) continue;
    add_page(outcome, (Page){result, sightings[i].page, true});
    if (result->code_count) break;
  }
  free(parts);
  size_t left = 0;
  for (size_t i = 0; i < count; ++i) {
    if (!is_same_series(&sightings[i].part->series, &series)) sightings[left++] = sightings[i];
  }
  return left;
}

void join_parts(hiq_reader* reader, Outcome* outcomes, size_t count) {
  Sighting* sightings = NULL;
  size_t seen = 0;
  for (Outcome* outcome = outcomes; outcome < outcomes + count; ++outcome) {
    for (size_t i = 0; i < outcome->page_count; ++i) {
      const Page page = outcome->pages[i];
      for (size_t j = 0; j < page.result->part_count; ++j) {
        sightings = grown(sightings, seen + 1, sizeof *sightings);
        sightings[seen++] = (Sighting){&page.result->parts[j], outcome, page.number};
      }
    }
  }
  while (seen > 0) seen = join_series(reader, sightings, seen);
  free(sightings);
}

/* What the pages of an outcome add up to. */
typedef struct Summary {
  size_t codes;
  size_t parts;
  bool cut_short;
  int frames;                  /* of a scan */
  const hiq_failure* fault;    /* why nothing was read, or why a further code was not */
  const hiq_failure* unjoined; /* why some parts make no payload */
} Summary;

static Summary summary_of(const Outcome* outcome) {
  Summary summary = {0};
  for (size_t i = 0; i < outcome->page_count; ++i) {
    const hiq_result* result = outcome->pages[i].result;
    const hiq_failure* failure = result->failure;
    summary.codes += result->code_count;
    if (outcome->pages[i].is_joined) {
      if (!summary.unjoined) summary.unjoined = failure;
      continue;
    }
    summary.parts += result->part_count;
    summary.cut_short |= result->cut_short;
    summary.frames = result->progress.frames;
    if (failure && (!summary.fault || (failure->located && !summary.fault->located)))
      summary.fault = failure;
  }
  if (summary.fault && !summary.fault->located && (summary.codes || summary.parts))
    summary.fault = NULL;
  return summary;
}

static void print_failure(const hiq_failure* failure) {
  printf("%s: ", failure->stage);
  print_text(failure->reason);
  fputs("; ", stdout);
  print_text(failure->advice);
}

static void print_faults(const Outcome* outcome, const Summary* summary) {
  const char* unreadable = outcome->unreadable.message;
  if (!*unreadable && !summary->unjoined && !summary->fault) {
    fputs("null", stdout);
    return;
  }
  putchar('"');
  print_text(unreadable);
  if (*unreadable && (summary->unjoined || summary->fault)) fputs("; ", stdout);
  if (summary->unjoined) print_failure(summary->unjoined);
  if (summary->unjoined && summary->fault) fputs("; ", stdout);
  if (summary->fault) print_failure(summary->fault);
  if (summary->frames && !summary->codes && !summary->parts)
    printf(" (after frame %d)", summary->frames);
  putchar('"');
}

static const char* truth(bool value) { return value ? "true" : "false"; }

static void print_code(const hiq_code* code, int page, const char* graphs) {
  fputs("{\"payload_base64\": \"", stdout);
  print_base64(code->payload, code->payload_size);
  fputs(code->text ? "\", \"text\": \"" : "\", \"text\": null", stdout);
  if (code->text) {
    print_escaped(code->text, code->text_size);
    putchar('"');
  }
  printf(", \"version\": %d, \"layers\": %d", code->version, code->layers);
  if (code->rate_percent) {
    printf(", \"dense\": true, \"rate\": %g", code->rate_percent / 100.0);
  } else {
    fputs(", \"dense\": false, \"rate\": null", stdout);
  }
  for (int i = 0; i < 4; ++i) {
    printf("%s[%.2f, %.2f]", i ? ", " : ", \"corners\": [", code->corners[i].x, code->corners[i].y);
  }
  printf("], \"doubtful\": %s, \"page\": %d, \"model\": \"", truth(code->doubtful), page);
  print_text(graphs ? graphs : SHIPPED_MODELS[code->layers - 1]);
  if (graphs) printf("/%s-%d", hiq_graph_name(HIQ_CLASSIFIER), code->layers);
  fputs("\"}", stdout);
}

static void print_codes(const Outcome* outcome, const char* graphs) {
  const char* comma = "";
  for (size_t i = 0; i < outcome->page_count; ++i) {
    const Page page = outcome->pages[i];
    for (size_t j = 0; j < page.result->code_count; ++j, comma = ", ") {
      fputs(comma, stdout);
      print_code(&page.result->codes[j], page.number, graphs);
    }
  }
}

static void print_parts(const Outcome* outcome) {
  const char* comma = "";
  for (size_t i = 0; i < outcome->page_count; ++i) {
    const Page page = outcome->pages[i];
    for (size_t j = 0; !page.is_joined && j < page.result->part_count; ++j, comma = ", ") {
      const hiq_part* part = &page.result->parts[j];
      printf("%s{\"number\": %d, \"count\": %d}", comma, part->number, part->series.parts);
    }
  }
}

Status report(Outcome* outcome, const char* graphs) {
  const Summary summary = summary_of(outcome);
  const bool is_read = summary.codes || (summary.parts && !summary.unjoined);
  fputs("{\"file\": \"", stdout);
  print_text(outcome->file);
  fputs(is_read ? "\", \"error\": null, \"warning\": " : "\", \"error\": ", stdout);
  print_faults(outcome, &summary);
  if (!is_read) fputs(", \"warning\": null", stdout);
  printf(", \"cut_short\": %s, \"ms\": %.1f, \"codes\": [", truth(summary.cut_short), outcome->ms);
  print_codes(outcome, graphs);
  fputs("], \"parts\": [", stdout);
  print_parts(outcome);
  puts("]}");
  fflush(stdout);

  for (size_t i = 0; i < outcome->page_count; ++i) hiq_result_free(outcome->pages[i].result);
  free(outcome->pages);
  if (*outcome->unreadable.message) return UNREADABLE;
  if (!is_read) return NO_CODE;
  return summary.cut_short ? CUT_SHORT : READ;
}
