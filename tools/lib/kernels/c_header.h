/* C headers of integer tables. Opening and closing report errors, those of any write among them. */
#ifndef GFT_TOOLS_KERNELS_C_HEADER_H
#define GFT_TOOLS_KERNELS_C_HEADER_H

#include <stdbool.h>
#include <stdio.h>

/* `comment` has its own marks. Here and below, a '.' in a name becomes '_'. */
FILE *c_header_open(const char *path, const char *comment, const char *guard);
bool c_header_close(FILE *out);

typedef struct c_array {
    const char *type, *name; /* as the header declares them */
    const char *comment;     /* or NULL */
    const void *values;      /* int16_t in C order, or int8_t if `narrow` */
    bool narrow;
    size_t dimensions, shape[4];
    /* If not NULL, it prints the words of a comment on one entry of the first dimension. */
    void (*note)(FILE *out, const void *context, size_t index);
    const void *context;
} c_array;

void c_header_array(FILE *out, const c_array *array);

#endif
