/* The least versions that have what the programs call. make checks them before it compiles any,
 * so that an old library is named, and not a function that it lacks. */
#include <stdio.h>

#include <cjson/cJSON.h>
#include <csv.h>
#include <ft2build.h>
#include <jpeglib.h>
#include <png.h>
#include <tiffvers.h>
#include <xxhash.h>
#include FT_FREETYPE_H

#if defined(__clang__) ? __clang_major__ < 8 : __GNUC__ < 8
#error "gft needs gcc 8 or clang 8, or later"
#endif
#if defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ < 228 /* renameat2 */
#error "gft needs glibc 2.28 or later"
#endif
#if TIFFLIB_VERSION < 20221213 /* TIFFOpenOptions */
#error "gft needs libtiff 4.5 or later"
#endif
#if LIBJPEG_TURBO_VERSION_NUMBER < 2000000 /* jpeg_read_icc_profile */
#error "gft needs libjpeg-turbo 2.0 or later"
#endif
#if PNG_LIBPNG_VER < 10600
#error "gft needs libpng 1.6 or later"
#endif
#if CJSON_VERSION_MAJOR * 10000 + CJSON_VERSION_MINOR * 100 + CJSON_VERSION_PATCH < 10713
#error "gft needs cJSON 1.7.13 or later"
#endif
#if CSV_MAJOR < 3
#error "gft needs libcsv 3.0 or later"
#endif
#if XXH_VERSION_NUMBER < 700
#error "gft needs xxHash 0.7 or later"
#endif
#if FREETYPE_MAJOR < 2
#error "gft needs FreeType 2 or later"
#endif
