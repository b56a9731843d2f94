/* Tells picture formats apart, the unsupported ones too. */
#ifndef GFT_TOOLS_IMAGE_SIGNATURE_H
#define GFT_TOOLS_IMAGE_SIGNATURE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    SIGNATURE_BYTES = 132 /* enough of a file's start to tell */
};

typedef enum signature_kind {
    SIGNATURE_PNG,
    SIGNATURE_JPEG,
    SIGNATURE_PNM,
    SIGNATURE_TIFF,
    SIGNATURE_UNSUPPORTED,
    SIGNATURE_NOT_AN_IMAGE
} signature_kind;

/* `name` receives the format's name, or NULL if it is unknown. */
signature_kind signature_of(const uint8_t *data, size_t size, const char **name);

/* Whether a name ends as those of pictures do. */
bool signature_name_suggests_image(const char *path);

#endif
