#include "tools/lib/table/npy_header.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    PREFIX = 10, /* bytes before the dictionary in version 1; two more in later ones */
    ALIGNMENT = 64
};

static const char NATIVE_ORDER = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<';
static const char DAMAGED[] = "the .npy header is damaged";
static const char CUT_SHORT[] = "the .npy file is cut short";

/* In NumPy's own spelling, so that an array that is coded exactly comes back as the same file. */
size_t npy_header_write(FILE *file, const char *type, const size_t *shape, size_t dimensions)
{
    char text[512];
    int length = snprintf(text, sizeof text, "{'descr': '%c%s', 'fortran_order': False, 'shape': (",
                          type[1] == '1' ? '|' : NATIVE_ORDER, type);
    for (size_t k = 0; k < dimensions; k++)
        length +=
            snprintf(text + length, sizeof text - (size_t)length, "%s%zu", k ? ", " : "", shape[k]);
    length +=
        snprintf(text + length, sizeof text - (size_t)length, "%s), }", dimensions == 1 ? "," : "");
    const int padded = (PREFIX + length + ALIGNMENT) / ALIGNMENT * ALIGNMENT - PREFIX;
    fprintf(file, "\x93NUMPY%c%c%c%c%-*s\n", 1, 0, padded & 255, padded >> 8, padded - 1, text);
    return PREFIX + (size_t)padded;
}

/* What follows a key and its colon, or "". */
static const char *value_of(const char *dictionary, const char *key)
{
    const char *at = strstr(dictionary, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static bool read_type(const char *text, npy_header *header)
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

static const char *read_shape(const char *text, npy_header *header)
{
    if (*text++ != '(')
        return DAMAGED;
    for (text += strspn(text, " "); isdigit((unsigned char)*text); text += strspn(text, "L, ")) {
        char *end = NULL;
        if (header->dimensions == NPY_MAX_DIMENSIONS)
            return "has more than 8 dimensions";
        header->shape[header->dimensions++] = strtoul(text, &end, 10);
        text = end;
    }
    /* NumPy's covariance of one variable has no dimensions. */
    if (header->dimensions == 0)
        header->shape[header->dimensions++] = 1;
    return *text == ')' ? NULL : DAMAGED;
}

static const char *check_size(const npy_header *header, uint64_t bytes)
{
    uint64_t count = 1;
    for (size_t k = 0; k < header->dimensions; k++)
        if (header->shape[k] == 0)
            return "holds no numbers";
    for (size_t k = 0; k < header->dimensions; k++) {
        if (header->shape[k] > bytes / header->item_size / count)
            return CUT_SHORT;
        count *= header->shape[k];
    }
    return count * header->item_size == bytes ? NULL
                                              : "holds more data than its .npy header describes";
}

const char *npy_header_read(const uint8_t *data, uint64_t file_size, npy_header *header)
{
    char text[NPY_HEADER_BYTES - PREFIX - 1] = {0};
    *header = (npy_header){.item_size = 1};
    if (file_size < PREFIX + 2)
        return CUT_SHORT;
    if (data[6] < 1 || data[6] > 3)
        return "this version of .npy is unknown";
    size_t start = data[6] == 1 ? PREFIX : PREFIX + 2;
    size_t length = 0;
    for (size_t i = start; i-- > 8;)
        length = length << 8 | data[i];
    if (length > file_size - start)
        return CUT_SHORT;
    header->start = start + length;
    memcpy(text, data + start, length < sizeof text ? length : sizeof text - 1);

    const char *order = value_of(text, "fortran_order");
    const char *type = value_of(text, "descr");
    header->fortran = *order == 'T';
    if (!*type || (*order != 'T' && *order != 'F'))
        return DAMAGED;
    if (!read_type(type, header))
        return type[1] == 'c' ? "holds complex numbers, not real numbers"
                              : "holds text, records or objects, not real numbers";
    const char *fault = read_shape(value_of(text, "shape"), header);
    return fault ? fault : check_size(header, file_size - header->start);
}
