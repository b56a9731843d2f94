#include "tools/lib/report/html.h"

#include "tools/lib/cli/message.h"
#include "tools/lib/cli/utf8.h"
#include "tools/lib/image/image.h"

#include <stdlib.h>
#include <string.h>

static const char STYLE[] =
    "body{font:15px/1.5 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:1120px;"
    "margin:0 auto;padding:24px 16px 64px;overflow-wrap:anywhere}\n"
    "h1{font-size:26px;margin:0 0 4px}h3{font-size:15px;margin:20px 0 6px}\n"
    "h2{font-size:19px;margin:36px 0 8px;padding-top:12px;border-top:1px solid #dde2e8}\n"
    "p,li{color:#4b5665;max-width:50em}p{margin:6px 0 12px}\n"
    "summary{cursor:pointer;margin:12px 0;color:#0b62a4}\n"
    ".scroll{overflow-x:auto;margin:8px 0 16px}\n"
    "table{border-collapse:collapse;font-variant-numeric:tabular-nums;overflow-wrap:normal}\n"
    "th,td{padding:4px 10px;text-align:left;border-bottom:1px solid #e8ebef}\n"
    "td{max-width:32em;overflow-wrap:break-word}\n"
    "th{vertical-align:bottom;border-color:#9aa4b1;white-space:pre}\n"
    ".n{text-align:right;white-space:pre}tbody tr:hover{background:#f3f6f9}\n"
    "th button{all:unset;cursor:pointer}th button:focus-visible{outline:2px solid #0b62a4}\n"
    "th button::after{content:' \\2195';color:#9aa4b1}\n"
    "th[aria-sort=ascending] button::after{content:' \\2191';color:#0b62a4}\n"
    "th[aria-sort=descending] button::after{content:' \\2193';color:#0b62a4}\n"
    ".charts,.tiles{display:grid;gap:16px}\n"
    ".charts{grid-template-columns:repeat(auto-fill,minmax(min(420px,100%),1fr))}\n"
    ".tiles{grid-template-columns:repeat(auto-fill,min(256px,47%))}\n"
    ".cards{grid-template-columns:repeat(auto-fill,minmax(min(340px,100%),1fr));gap:20px 28px}\n"
    "svg{display:block;width:100%;height:auto;max-width:640px}figure{margin:0}\n"
    "img{display:block;max-width:100%}.charts img,.tiles img{width:100%}\n"
    ".pixels img{image-rendering:pixelated}\n"
    "figcaption{font-size:13px;line-height:1.35;color:#4b5665;margin:4px 0}\n"
    "figcaption b{color:#1c2430}\n"
    "@media(max-width:700px){table{font-size:13px}"
    "th,td{padding:4px 6px;white-space:pre;max-width:none}}\n";

/* Cells without a value stay last in both directions. */
static const char SCRIPT[] =
    "for (const th of document.querySelectorAll('th')) th.onclick = () => {\n"
    "  const body = th.closest('table').tBodies[0];\n"
    "  const sign = th.getAttribute('aria-sort') === 'ascending' ? -1 : 1;\n"
    "  for (const other of th.parentNode.cells) other.removeAttribute('aria-sort');\n"
    "  th.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');\n"
    "  const order = (p, q) => {\n"
    "    const a = p.cells[th.cellIndex], b = q.cells[th.cellIndex];\n"
    "    if (!th.classList.contains('n'))\n"
    "      return sign * a.textContent.localeCompare(b.textContent, 'en', {numeric: true});\n"
    "    const x = Number(a.dataset.v), y = Number(b.dataset.v);\n"
    "    return isNaN(x) - isNaN(y) || sign * ((x > y) - (x < y));\n"
    "  };\n"
    "  for (const row of [...body.rows].sort(order)) body.append(row);\n"
    "};\n";

void html_begin(FILE *out, const char *title)
{
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
          out);
    html_element(out, "title", title);
    fprintf(out, "<style>\n%s</style>\n</head>\n<body>\n", STYLE);
    html_element(out, "h1", title);
}

void html_end(FILE *out)
{
    fprintf(out, "<script>\n%s</script>\n</body>\n</html>\n", SCRIPT);
}

void html_text(FILE *out, const char *text)
{
    char *valid = utf8_repaired(text);
    for (const char *c = valid ? valid : text; *c; c++) {
        unsigned char byte = (unsigned char)*c;
        if (strchr("&<>\"'\n", byte))
            fprintf(out, "&#%d;", byte);
        else if (byte < ' ' || (byte >= 0x80 && !valid))
            fputs("&#xFFFD;", out);
        else
            fputc(byte, out);
    }
    free(valid);
}

void html_element(FILE *out, const char *tag, const char *text)
{
    fprintf(out, "<%s>", tag);
    html_text(out, text);
    fprintf(out, "</%s>\n", tag);
}

static void write_base64(FILE *out, const uint8_t *data, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < size ? data[at + i] : 0);
        for (size_t i = 0; i < 4; i++)
            fputc(at + i <= size ? digits[group >> (18 - 6 * i) & 63] : '=', out);
    }
}

bool html_image(FILE *out, const gft_image *image, const char *description)
{
    char *png = NULL;
    size_t size = 0;
    image_report report;
    FILE *memory = open_memstream(&png, &size);
    bool ok = memory && image_write(memory, IMAGE_PNG, image, &report) && !ferror(memory);
    ok = memory && fclose(memory) == 0 && png && ok;
    if (ok) {
        fputs("<img alt=\"", out);
        html_text(out, description);
        fputs("\" src=\"data:image/png;base64,", out);
        write_base64(out, (const uint8_t *)png, size);
        fputs("\">", out);
    }
    free(png);
    return ok || cli_out_of_memory(NULL);
}
