/* The images that IMAGE|FOLDER|@LIST operands name. */
#ifndef GFT_TOOLS_CORPUS_H
#define GFT_TOOLS_CORPUS_H

#include "tools/lib/cli/input.h"
#include "tools/lib/image/image.h"

typedef struct corpus_item {
    char *path;
    input_bytes held; /* the content of a pipe, which can be read only once */
} corpus_item;

typedef struct corpus {
    corpus_item *items;
    size_t count, capacity;
    size_t skipped; /* unreadable images, and folders that could not be listed */
    size_t others;  /* files in folders that are not images */
    bool strict;
} corpus;

/* Keeps the order of the operands and of a list's lines; a folder gives its images and subfolders
 * sorted by the bytes of their names. A folder reached twice is read once. Protects every file from
 * outputs. Reports its errors: a missing operand is one, and so is finding no image. Call
 * corpus_free whatever it returns. */
bool corpus_list(char *const *operands, size_t count, bool strict, corpus *list);

/* corpus_list for other files than images. */
typedef struct corpus_kind {
    const char *plural;                  /* "stacks" */
    bool (*is_likely)(const char *path); /* which files of a folder to take */
    bool holds_pipes;                    /* else a pipe is only listed, and can be read once */
} corpus_kind;

bool corpus_list_of(const corpus_kind *kind, char *const *operands, size_t count, bool strict,
                    corpus *list);
bool corpus_is_likely_image(const char *path);

/* Names and counts a file that cannot be used, and returns whether the run may go on. */
bool corpus_skip(corpus *list, const char *path, const char *cause, bool out_of_memory);

void corpus_free_item(corpus_item *item);
void corpus_free(corpus *list);

/* ---- corpus_read.c, which needs the image libraries ---- */

/* image_read for one item. Thread-safe. */
bool corpus_read(const corpus *list, size_t index, const image_limits *limits, gft_image *image,
                 image_report *report);

/* Reads every image once, and prints its warning. An unreadable image is named, counted and taken
 * off the list; with `strict` it is an error, as it is when none is left. */
bool corpus_drop_unreadable(corpus *list, const image_limits *limits, int threads);

#endif
