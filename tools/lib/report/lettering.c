#include "tools/lib/report/lettering.h"

#include "codec/gftbase.h"

#include <ft2build.h>
#include FT_FREETYPE_H
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct lettering {
    FT_Library library;
    FT_Face face;
};

/* Debian's place, then Fedora's and Arch's. One named font keeps pictures alike everywhere. */
static const char *const FONT_FILES[] = {"/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
                                         "/usr/share/fonts/dejavu-sans-fonts/DejaVuSans.ttf",
                                         "/usr/share/fonts/TTF/DejaVuSans.ttf", NULL};

lettering *lettering_open(void)
{
    lettering *font = gft_alloc(1, sizeof *font);
    if (font && FT_Init_FreeType(&font->library) == 0)
        for (const char *const *path = FONT_FILES; *path; path++)
            if (FT_New_Face(font->library, *path, 0, &font->face) == 0)
                return font;
    lettering_close(font);
    cli_warning(NULL, "the pictures have no labels; install the package fonts-dejavu-core");
    return NULL;
}

void lettering_close(lettering *font)
{
    if (font && font->library)
        FT_Done_FreeType(font->library);
    free(font);
}

static void draw_glyph(gft_image *canvas, const pen *at, FT_GlyphSlot glyph)
{
    const FT_Bitmap *shape = &glyph->bitmap;
    for (int y = 0; y < (int)shape->rows; y++)
        for (int x = 0; x < (int)shape->width; x++)
            canvas_blend(canvas, at->x + glyph->bitmap_left + x,
                         at->baseline - glyph->bitmap_top + y,
                         (paint){at->rgb, shape->buffer[y * shape->pitch + x] / 255.0});
}

void lettering_print(gft_image *canvas, pen *at, const char *format, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!at->font || FT_Set_Pixel_Sizes(at->font->face, 0, (FT_UInt)at->size) != 0)
        return;
    FT_Face face = at->font->face;
    for (const char *c = text; *c; c++) {
        if (FT_Load_Char(face, (unsigned char)*c, FT_LOAD_RENDER | FT_LOAD_TARGET_LIGHT) != 0)
            continue;
        draw_glyph(canvas, at, face->glyph);
        at->x += (int)((face->glyph->advance.x + 32) / 64);
    }
}
