/* NumPy's format: a magic string, a version, a length, a Python dictionary, and the values. */
#include "tools/lib/table/npy.h"

#include "tools/lib/table/internal.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    PREFIX = 10, /* bytes before the dictionary in version 1; two more in later ones */
    ALIGNMENT = 64,
    MAX_DICTIONARY = 4096
};

static const char NATIVE_ORDER = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<';

void npy_write(FILE *file, npy_type type, const void *data, const size_t *shape, size_t dimensions)
{
    static const char *const codes[] = {"i4", "f4", "f8", "i1", "i2"};
    char text[512];
    size_t count = 1;
    int length = snprintf(text, sizeof text, "{'descr': '%c%s', 'fortran_order': False, 'shape': (",
                          NATIVE_ORDER, codes[type]);
    for (size_t k = 0; k < dimensions; k++) {
        length += snprintf(text + length, sizeof text - (size_t)length, "%zu, ", shape[k]);
        count *= shape[k];
    }
    int padded = (PREFIX + length + 3 + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT - PREFIX;
    fprintf(file, "\x93NUMPY%c%c%c%c%s)}%*s\n", 1, 0, padded & 255, padded >> 8, text,
            padded - length - 3, "");
    if (count > 0)
        fwrite(data, (size_t)(codes[type][1] - '0'), count, file);
}

typedef struct array {
    char kind; /* b, i, u or f */
    size_t item_size;
    bool swapped, fortran;
    size_t dimensions;
    size_t shape[TABLE_MAX_DIMENSIONS];
} array;

/* What follows a key and its colon, or "". */
static const char *value_of(const char *dictionary, const char *key)
{
    const char *at = strstr(dictionary, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static bool read_type(const char *text, array *header)
{
    if (!*text || !strchr("<>|=", text[0]) || !text[1])
        return false;
    header->swapped = (text[0] == '<' || text[0] == '>') && text[0] != NATIVE_ORDER;
    header->kind = text[1];
    size_t size = header->item_size = strtoul(text + 2, NULL, 10);
    if (header->kind == 'f')
        return size == 2 || size == 4 || size == 8 || size == sizeof(long double);
    return strchr("biu", header->kind) && (size == 1 || size == 2 || size == 4 || size == 8);
}

static bool read_shape(const table_reader *reader, const char *text, array *header)
{
    if (*text++ != '(')
        return cli_error(reader->name, "the .npy header is damaged");
    for (text += strspn(text, " "); isdigit((unsigned char)*text); text += strspn(text, "L, ")) {
        char *end = NULL;
        if (header->dimensions == TABLE_MAX_DIMENSIONS)
            return cli_error(reader->name, "has more than %d dimensions", TABLE_MAX_DIMENSIONS);
        header->shape[header->dimensions++] = strtoul(text, &end, 10);
        text = end;
    }
    /* NumPy's covariance of one variable has no dimensions. */
    if (header->dimensions == 0)
        header->shape[header->dimensions++] = 1;
    return *text == ')' || cli_error(reader->name, "the .npy header is damaged");
}

/* Returns the offset of the values, or 0. */
static size_t read_header(const table_reader *reader, const uint8_t *data, size_t size,
                          array *header)
{
    char text[MAX_DICTIONARY] = {0};
    if (size < PREFIX + 2)
        return cli_error(reader->name, "the .npy file is cut short");
    if (data[6] < 1 || data[6] > 3)
        return cli_error(reader->name, "version %d of .npy is unknown", data[6]);
    size_t start = data[6] == 1 ? PREFIX : PREFIX + 2;
    size_t length = 0;
    for (size_t i = start; i-- > 8;)
        length = length << 8 | data[i];
    if (length > size - start)
        return cli_error(reader->name, "the .npy file is cut short");
    memcpy(text, data + start, length < sizeof text ? length : sizeof text - 1);

    const char *order = value_of(text, "fortran_order");
    const char *type = value_of(text, "descr");
    header->fortran = *order == 'T';
    if (!*type || (*order != 'T' && *order != 'F'))
        return cli_error(reader->name, "the .npy header is damaged");
    if (!read_type(type, header))
        return cli_error(reader->name, "holds %s, not real numbers",
                         type[1] == 'c' ? "complex numbers" : "text, records or objects");
    return read_shape(reader, value_of(text, "shape"), header) ? start + length : 0;
}

static double from_half(uint16_t bits)
{
    int exponent = bits >> 10 & 31;
    int fraction = bits & 1023;
    double size = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);
    if (exponent == 31)
        size = fraction ? NAN : INFINITY;
    return bits >> 15 ? -size : size;
}

static double read_item(const array *header, const uint8_t *bytes)
{
    union {
        uint8_t bytes[sizeof(long double)];
        uint16_t u2;
        uint32_t u4;
        uint64_t u8;
        int8_t i1;
        int16_t i2;
        int32_t i4;
        int64_t i8;
        float f4;
        double f8;
        long double wide;
    } item = {{0}};
    size_t size = header->item_size;
    for (size_t i = 0; i < size; i++)
        item.bytes[i] = bytes[header->swapped ? size - 1 - i : i];
    bool is_signed = header->kind == 'i';
    bool is_real = header->kind == 'f';
    switch (size) {
    case 1:
        return is_signed ? (double)item.i1 : (double)item.bytes[0];
    case 2:
        return is_real ? from_half(item.u2) : is_signed ? (double)item.i2 : (double)item.u2;
    case 4:
        return is_real ? (double)item.f4 : is_signed ? (double)item.i4 : (double)item.u4;
    case 8:
        return is_real ? item.f8 : is_signed ? (double)item.i8 : (double)item.u8;
    default:
        return (double)item.wide;
    }
}

/* Where the item with this index in C order lies in Fortran order. */
static size_t fortran_index(const array *header, size_t index)
{
    size_t place = 0;
    for (size_t k = header->dimensions; k-- > 0; index /= header->shape[k])
        place = place * header->shape[k] + index % header->shape[k];
    return place;
}

bool npy_parse(const table_reader *reader, const uint8_t *data, size_t size)
{
    array header = {.item_size = 1};
    size_t start = read_header(reader, data, size, &header);
    if (!start)
        return false;
    size_t count = 1;
    for (size_t k = 0; k < header.dimensions; k++) {
        if (header.shape[k] == 0)
            return cli_error(reader->name, "holds no numbers");
        if (header.shape[k] > (size - start) / header.item_size / count)
            return cli_error(reader->name, "the .npy file is cut short");
        count *= header.shape[k];
    }
    if (count * header.item_size != size - start)
        return cli_error(reader->name, "holds more data than its .npy header describes");
    if (!table_allocate(reader, header.shape[0], header.shape[0] ? count / header.shape[0] : 0))
        return false;
    table *result = reader->result;
    result->dimensions = header.dimensions;
    memcpy(result->shape, header.shape, sizeof result->shape);
    snprintf(result->item_type, sizeof result->item_type, "%c%zu", header.kind, header.item_size);
    for (size_t i = 0; i < count; i++) {
        size_t place = header.fortran ? fortran_index(&header, i) : i;
        result->values[i] = read_item(&header, data + start + place * header.item_size);
    }
    return true;
}
