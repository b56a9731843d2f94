/* The other codecs that gft-eval knows by name. */
#ifndef GFT_TOOLS_EVAL_PEERS_H
#define GFT_TOOLS_EVAL_PEERS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct peer {
    const char *name;
    const char *package; /* in Debian; NULL for the one that is linked in */
    const char *settings;
    double least, most; /* of a setting */

    /* The encoder's command is `encoder`, then `speed_flag` and a speed, then `arguments`. */
    const char *encoder, *speed_flag;
    const char *arguments, *grey_arguments;
    const char *decode;
    const char *identify, *version_marker; /* the marker picks a line; NULL is the first */
    int speed, least_speed, most_speed;
    bool whole_settings, setting_is_ratio, eight_bits_only;
} peer;

/* Ends with a NULL name. */
extern const peer known_peers[];

#endif
