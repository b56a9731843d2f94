/* The inside of models and streams: the one private header that a program may include, and only
 * gft-inspect does. It is not installed, and changes with the formats. */
#ifndef GFT_INSPECT_H
#define GFT_INSPECT_H

#include "codec/across/across.h"
#include "codec/decode.h"
#include "codec/model/graph.h"
#include "codec/model/names.h"
#include "codec/model/stack.h"
#include "codec/picture/colour.h"
#include "codec/stack/stack.h"

#endif
