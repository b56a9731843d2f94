#include "tools/lib/table/npy.h"

#include "tools/lib/table/internal.h"
#include "tools/lib/table/npy_header.h"

#include <math.h>
#include <string.h>

void npy_write(FILE *file, npy_type type, const void *data, const size_t *shape, size_t dimensions)
{
    static const char *const codes[] = {"i4", "f4", "f8", "i1", "i2"};
    size_t count = 1;
    for (size_t k = 0; k < dimensions; k++)
        count *= shape[k];
    npy_header_write(file, codes[type], shape, dimensions);
    if (count > 0)
        fwrite(data, (size_t)(codes[type][1] - '0'), count, file);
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

double npy_item(const npy_header *header, const uint8_t *bytes)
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
static size_t fortran_index(const npy_header *header, size_t index)
{
    size_t place = 0;
    for (size_t k = header->dimensions; k-- > 0; index /= header->shape[k])
        place = place * header->shape[k] + index % header->shape[k];
    return place;
}

bool npy_parse(const table_reader *reader, const uint8_t *data, size_t size)
{
    npy_header header;
    const char *fault = npy_header_read(data, size, &header);
    if (fault)
        return cli_error(reader->name, "%s", fault);
    if (header.dimensions > TABLE_MAX_DIMENSIONS)
        return cli_error(reader->name, "has more than %d dimensions", TABLE_MAX_DIMENSIONS);
    const size_t start = (size_t)header.start, count = (size - start) / header.item_size;
    if (!table_allocate(reader, header.shape[0], header.shape[0] ? count / header.shape[0] : 0))
        return false;
    table *result = reader->result;
    result->dimensions = header.dimensions;
    memcpy(result->shape, header.shape, sizeof result->shape);
    snprintf(result->item_type, sizeof result->item_type, "%c%zu", header.kind, header.item_size);
    for (size_t i = 0; i < count; i++) {
        size_t place = header.fortran ? fortran_index(&header, i) : i;
        result->values[i] = npy_item(&header, data + start + place * header.item_size);
    }
    return true;
}
