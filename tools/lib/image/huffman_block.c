#include "tools/lib/image/internal.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

enum {
    END_OF_BLOCK = 256,
    SYMBOLS,
    NODES = 2 * SYMBOLS - 1,
    LONGEST = 14,     /* four codes and seven waiting bits fit in 64 */
    FRAME_BYTES = 150 /* more than the header, the end and the empty block take */
};

typedef struct node {
    uint32_t weight;
    int symbol, parent, depth;
} node;

typedef struct bit_writer {
    uint8_t *next;
    uint64_t bits;
    int count;
} bit_writer;

static void put(bit_writer *writer, uint64_t bits, int count)
{
    writer->bits |= bits << writer->count;
    writer->count += count;
}

static void drain(bit_writer *writer)
{
    const uint64_t word = htole64(writer->bits);
    memcpy(writer->next, &word, sizeof word);
    writer->next += writer->count >> 3;
    writer->bits >>= writer->count & ~7;
    writer->count &= 7;
}

static uint16_t reversed(unsigned code, int length)
{
    unsigned result = 0;
    for (int bit = 0; bit < length; bit++)
        result = result << 1 | (code >> bit & 1);
    return (uint16_t)result;
}

/* Four tallies, so that a run of one value does not wait on one counter. */
static void count_symbols(uint32_t counts[SYMBOLS], const uint8_t *bytes, size_t count)
{
    uint32_t tallies[4][SYMBOLS] = {{[END_OF_BLOCK] = 1}};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++)
            tallies[k][bytes[i + k]]++;
    for (; i < count; i++)
        tallies[0][bytes[i]]++;
    for (int s = 0; s < SYMBOLS; s++)
        counts[s] = tallies[0][s] + tallies[1][s] + tallies[2][s] + tallies[3][s];
}

static int by_weight(const void *a, const void *b)
{
    const node *x = a, *y = b;
    return x->weight == y->weight ? x->symbol - y->symbol : x->weight < y->weight ? -1 : 1;
}

/* Huffman's code for the counts, each raised by `bias`. Returns the longest length. */
static int find_lengths(uint8_t lengths[SYMBOLS], const uint32_t counts[SYMBOLS], uint32_t bias)
{
    node nodes[NODES] = {{0}};
    for (int s = 0; s < SYMBOLS; s++)
        nodes[s] = (node){.weight = counts[s] + bias, .symbol = s};
    qsort(nodes, SYMBOLS, sizeof *nodes, by_weight);
    for (int made = SYMBOLS, leaf = 0, branch = SYMBOLS; made < NODES; made++)
        for (int child = 0; child < 2; child++) {
            const int lightest =
                leaf < SYMBOLS && (branch == made || nodes[leaf].weight <= nodes[branch].weight)
                    ? leaf++
                    : branch++;
            nodes[lightest].parent = made;
            nodes[made].weight += nodes[lightest].weight;
        }
    for (int i = NODES - 2; i >= 0; i--)
        nodes[i].depth = nodes[nodes[i].parent].depth + 1;
    for (int i = 0; i < SYMBOLS; i++)
        lengths[nodes[i].symbol] = (uint8_t)nodes[i].depth;
    return nodes[0].depth;
}

static void assign_codes(uint16_t codes[SYMBOLS], const uint8_t lengths[SYMBOLS])
{
    unsigned code = 0;
    for (int length = 1; length <= LONGEST; length++, code <<= 1)
        for (int s = 0; s < SYMBOLS; s++)
            if (lengths[s] == length)
                codes[s] = reversed(code++, length);
}

/* Lengths take four bits each. Two unused distances make their code a complete one. */
static void put_header(bit_writer *writer, const uint8_t lengths[SYMBOLS])
{
    put(writer, 4, 3);     /* not the last; with codes of its own */
    put(writer, 0, 5);     /* 257 literals */
    put(writer, 1, 5);     /* 2 distances */
    put(writer, 15, 4);    /* 19 codes for lengths, */
    put(writer, 0, 3 * 3); /* of which the three for runs are absent */
    for (int length = 0; length < 16; length++) {
        put(writer, 4, 3);
        drain(writer);
    }
    for (int s = 0; s < SYMBOLS + 2; s++) {
        put(writer, reversed(s < SYMBOLS ? lengths[s] : 1, 4), 4);
        drain(writer);
    }
}

size_t huffman_block_write(uint8_t *out, const uint8_t *bytes, size_t count)
{
    uint32_t counts[SYMBOLS];
    uint16_t codes[SYMBOLS];
    uint8_t lengths[SYMBOLS];
    count_symbols(counts, bytes, count);
    for (uint32_t bias = 1 + (uint32_t)(count >> 15);
         find_lengths(lengths, counts, bias) > LONGEST;)
        bias *= 2;
    uint64_t bits = 0;
    for (int s = 0; s < SYMBOLS; s++)
        bits += (uint64_t)counts[s] * lengths[s];
    if (bits / 8 < count / 4 || bits / 8 + FRAME_BYTES > count)
        return 0;

    assign_codes(codes, lengths);
    bit_writer header = {.next = out};
    put_header(&header, lengths);
    bit_writer writer = header; /* a copy stays in registers */
    size_t i = 0;
    for (; i + 4 <= count; i += 4, drain(&writer))
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++)
            put(&writer, codes[bytes[i + k]], lengths[bytes[i + k]]);
    for (; i < count; i++)
        put(&writer, codes[bytes[i]], lengths[bytes[i]]);
    put(&writer, codes[END_OF_BLOCK], lengths[END_OF_BLOCK]);
    drain(&writer);
    put(&writer, 0, 3); /* an empty stored block */
    put(&writer, 0, -writer.count & 7);
    put(&writer, 0xffff0000, 32);
    drain(&writer);
    return (size_t)(writer.next - out);
}
