#!/usr/bin/env bats
# gft-inspect on models and streams.
# shellcheck disable=SC2154,SC2016 # bats sets stderr; jq expands its own variables

load helpers

setup_file() {
    export MODEL=$BATS_FILE_TMPDIR/small.gftm SEEN=$BATS_FILE_TMPDIR/seen.png
    crop 160x128 "$SEEN"
    gft-train "$SEEN" -o "$MODEL" --blocks 4,32 --classes 3,2 --rounds 2 --rho 0.1 --quiet
}

# npy_numbers FILE TYPE: the values of an array, as a JSON list.
npy_numbers() {
    od -An -v -t "$2" -j $((10 + $(od -An -tu2 -j8 -N2 "$1"))) "$1" | jq -s .
}

@test "a model's report lists every class, with figures that add up" {
    gft-inspect "$MODEL" --json | jq -e '.kind == "model" and .training_images == 1 and
        [.sets[] | [.name, .secondary, (.classes | length)]] ==
            [["luma4", false, 3], ["luma32", true, 2], ["chroma4", false, 3], ["chroma32", true, 2]]
        and .format == 2
        and all(.sets[]; (.width * .height) as $n | all(.classes[];
            (.spectrum | length == $n) and .coding_gain <= .klt_gain + 1e-3 and .density < 1))
        and ([.sets[0].classes[].use] | add - 1 | fabs < 1e-5)'
    run -0 gft-inspect - --set luma4 <"$MODEL"
    [[ $output == *'Classes of luma4'* && $output != *luma32* ]]
    gft-inspect builtin --set chroma4 --json | jq -e '.sets | length == 1'
}

@test "exported bases are eigenvectors of the exported Laplacians, by rising eigenvalue" {
    gft-inspect "$MODEL" --set luma4 --npy out --json >report.json
    head -c 128 out/luma4_basis.npy | grep -aF '(3, 16, 16'
    for array in laplacian basis spectrum; do npy_numbers out/luma4_$array.npy f8 >$array; done
    jq -e --slurpfile L laplacian --slurpfile B basis --slurpfile S spectrum '
        [range(48) as $k | range(16) as $i | ($k / 16 | floor) as $c |
            ([range(16) as $j | $L[0][$c * 256 + $i * 16 + $j] * $B[0][$k * 16 + $j]] | add) -
            $S[0][$k] * $B[0][$k * 16 + $i] | fabs / $S[0][$c * 16 + 15]] as $errors |
        ($errors | max < 1e-3) and $S[0] == [.sets[0].classes[].spectrum[]] and
        all(.sets[0].classes[].spectrum; . as $s | all(range(15); $s[.] <= $s[. + 1] * 1.001)) and
        .sets[0].classes[0].density == ($L[0][:256] | map(select(. != 0)) | length / 256)' report.json
}

@test "separable and secondary sets are exported whole, and in their parts" {
    gft-inspect "$ROOT/codec/model/builtin-1.gftm" --set chroma16 --npy out --png out --c-header 1.h --top 1
    head -c 128 out/chroma16_basis.npy | grep -aF '(8, 256, 256'
    head -c 128 out/chroma16_vertical_laplacian.npy | grep -aF '(8, 16, 16'
    gft-inspect "$MODEL" --set luma32 --png out --c-header 2.h --top 1
    grep -F 'gft_luma32_core_basis[2][64][64]' 2.h
}

@test "the C header compiles, and its matrices take blocks there and back" {
    cat >trip.c <<'END'
#include "mine.h"
#include <stdio.h>
#include <stdlib.h>

/* Transforms n samples and back; gives the worst error, and the flat block's leak. */
#define TRIP(set, n)                                                                    \
    for (size_t c = 0; c < sizeof set##_shift; c++) {                                   \
        long block[n], coefficients[n] = {0}, one = 1L << set##_shift[c];               \
        for (int i = 0; i < n; i++)                                                     \
            block[i] = (i * 89 + (long)c * 31) % 256 - 128;                             \
        for (int k = 0; k < n; k++) {                                                   \
            long sum = 0;                                                               \
            for (int i = 0; i < n; i++) {                                               \
                coefficients[k] += set##_basis[c][k][i] * block[i];                     \
                sum += set##_basis[c][k][i];                                            \
            }                                                                           \
            leak += k > 0 ? labs(sum) * 256 / one : 0;                                  \
        }                                                                               \
        for (int i = 0; i < n; i++) {                                                   \
            long back = 0;                                                              \
            for (int k = 0; k < n; k++)                                                 \
                back += set##_basis[c][k][i] * coefficients[k];                         \
            long error = (labs(back - block[i] * one * one) * 2 / (one * one) + 1) / 2; \
            worst = error > worst ? error : worst;                                      \
        }                                                                               \
    }

int main(void)
{
    long worst = 0, leak = 0;
    TRIP(my_luma4, 16)
    TRIP(my_luma32_vertical_dct, 32)
    TRIP(my_luma32_horizontal_dct, 32)
    printf("%ld %ld %d %zu\n", worst, leak, my_luma32_scan[1][0], sizeof my_luma4_basis);
}
END
    trip() {
        gft-inspect "$MODEL" --c-header mine.h --prefix my --bits "$1" --force >/dev/null
        cc -std=c99 -Wall -Wextra -Wconversion -pedantic -Werror trip.c -o trip && ./trip
    }
    [[ $(trip 16) == '0 0 0 1536' ]]
    [[ $(trip 8) == [1-6]' 0 0 768' ]]
}

@test "sheets and the page draw the classes asked for" {
    gft-inspect "$MODEL" --set luma4 --png all --html all.html
    gft-inspect "$MODEL" --set luma4 --png one --html one.html --top 1 --order gain --json >one.json
    (($(identify -format %h all/luma4.png) > $(identify -format %h one/luma4.png)))
    [[ $(grep -c '<figure>' all.html) == 3 && $(grep -c '<figure>' one.html) == 1 ]]
    grep -F "<b>class $(jq '.sets[0].classes | max_by(.coding_gain - .dct_gain).class' one.json)<" \
        one.html
    convert one/luma4.png txt: | grep -ci '#0b62a4'
}

@test "a stream's bits add up to its size, and its blocks cover the picture" {
    crop 70x45 a.png -alpha set -channel A -fx 'i / w'
    gft-encode a.png -o a.gft -m "$MODEL" --step 12
    gft-inspect a.gft -m "$MODEL" --json --png maps --html page.html | jq -e "
        .kind == \"stream\" and .width == 70 and .channels == 4 and (.step - 12 | fabs < 0.01) and
        .bytes == $(stat -c %s a.gft) and (.bytes * 8 - ([.bits[].bits] | add) | fabs < 1e-6) and
        (.bits[-1].bits | fabs < 48) and any(.bits[]; .of == \"alpha\") and
        ([.sets[].pixels] | add) == 2 * 70 * 45 and all(.sets[]; .blocks == (.classes | add))"
    [[ $(identify -format %wx%h maps/chroma_blocks.png) == 280x180 ]]
    [[ $(grep -c '<img' page.html) == 2 ]]
}

@test "without its model, a stream shows its header and says what is missing" {
    crop 20x20 a.png
    gft-encode a.png -o a.gft -m "$MODEL"
    run -0 --separate-stderr gft-inspect a.gft
    [[ $output == *20x20* && $stderr == *'give its model'* ]]
    id=$(gft-inspect "$MODEL" --set luma4 --json | jq -r '.id[8:]')
    fails 1 "$id" gft-inspect a.gft --png maps
    [[ ! -e maps ]]
}

@test "bad input gets one line and leaves nothing" {
    crop 20x20 a.png
    gft-encode a.png -o a.gft
    head -c 1000 "$MODEL" >cut.gftm
    head -c 20 a.gft >cut.gft
    touch empty taken.html
    fails 1 'a.png: not a gft model or stream' gft-inspect a.png
    fails 1 'cut.gftm: ' gft-inspect cut.gftm --npy out
    fails 1 'cut.gft: ' gft-inspect cut.gft
    fails 1 empty gft-inspect empty
    fails 1 'no set luma8' gft-inspect "$MODEL" --set luma8
    fails 1 taken.html gft-inspect "$MODEL" --set luma4 --npy out --html taken.html
    fails 2 'is a stream' gft-inspect a.gft --npy out
    fails 2 --prefix gft-inspect "$MODEL" --prefix 8x8
    fails 2 --bits gft-inspect "$MODEL" --bits 17
    [[ ! -e out ]]
}

@test "gft-eval knows a model's training images in another format, and as grey" {
    convert "$SEEN" copy.ppm
    crop 40x40 new.png
    gft-eval copy.ppm new.png -m "$MODEL" --grey --against none --steps 64 --json |
        jq -e '[.warnings[] | select(contains("training set of small"))[:8]] == ["copy.ppm"]'
}

@test "a model from samples shows only what was learned, with blocks as height x width" {
    gft-encode "$SEEN" -o seen.gft --dump-blocks blocks.npy
    gft-train --samples blocks.npy --classes 1 -o square.gftm
    gft-inspect square.gftm --json | jq -e '[.sets[].name] == ["luma8"]'
    gft-inspect square.gftm --set chroma8
    LC_ALL=C sed '1s/8, 8)/4,16)/' blocks.npy >wide.npy
    gft-train --samples wide.npy --classes 1 -o wide.gftm
    gft-inspect wide.gftm | grep 'luma4x16 *4x16'
}
