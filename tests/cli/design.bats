#!/usr/bin/env bats
# gft-design, on residuals that gft-encode writes.
# shellcheck disable=SC2154,SC2016 # bats sets stderr; jq expands its own variables

load helpers

setup_file() {
    export DUMPS=$BATS_FILE_TMPDIR/dumps KERNELS=$BATS_FILE_TMPDIR/kernels
    mkdir "$DUMPS" && cd "$BATS_FILE_TMPDIR" || return
    convert "$IMAGES/train/astronaut.png" -colorspace gray -crop 512x384+0+64 +repage -crop 1x5@ +repage %d.pgm
    for i in {0..4}; do
        gft-encode "$i.pgm" -o "$i.gft" --step 12 --effort 3 --residuals "$DUMPS/$i.gftr"
    done
    design -o "$KERNELS" --threads 1 --json --c-header lfnst.h --html page.html >report.json
}

design() {
    gft-design "$DUMPS" --target "${TARGET:-vvc-lfnst}" --effort 1 --rho 0.03 --quiet "$@"
}

# has_array FILE TYPE SHAPE
has_array() {
    head -c 128 "$1" | grep -aF "$2'" | grep -aF "($3"
}

@test "the tables have the codec's layout, as .npy and as C, and save on a file kept back" {
    has_array "$KERNELS/lfnst8x8.npy" i1 '4, 2, 16, 48'
    has_array "$KERNELS/lfnst4x4.npy" i1 '4, 2, 16, 16'
    has_array "$KERNELS/lfnst8x8.laplacian.npy" f4 '4, 2, 64, 64'
    jq -e '.gain < -0.5 and .measured_on == "files kept back" and .bytes == 8192 and .multiplies == 8 and
        .reconstruction_error < 0.02 and .warnings == []' "$BATS_FILE_TMPDIR/report.json"
    cc -std=c99 -Wall -Werror -I"$BATS_FILE_TMPDIR" -x c - -o table <<'END'
#include "lfnst.h"
#include <stdio.h>
int main(void) { return !fwrite(gft_lfnst8x8, sizeof gft_lfnst8x8, 1, stdout) || !gft_lfnst4x4[0][0][0][0]; }
END
    ./table | cmp - <(tail -c 6144 "$KERNELS/lfnst8x8.npy")
    [[ $(grep -c '<figcaption>.* wins .* edges' "$BATS_FILE_TMPDIR/page.html") -eq 16 ]]
}

@test "threads change no byte" {
    design -o three --threads 3
    diff -r three "$KERNELS"
}

@test "the two tables alone can be scored, and started from" {
    mkdir bare
    cp "$KERNELS"/lfnst{8x8,4x4}.npy bare
    gft-design "$DUMPS/4.gftr" --target vvc-lfnst --score bare --from "$KERNELS" --json --quiet |
        jq -e --slurpfile trained "$BATS_FILE_TMPDIR/report.json" \
            '.gain == .from.gain and (.gain - $trained[0].gain | fabs) < 1e-6'
    design -o again --from bare --transform klt --json |
        jq -e '.gain < 0.8 * .from.gain and any(.tables[].kernels[]; .pull > 0)'
}

@test "each family keeps to a budget, and its folder can be scored" {
    for family in dense secondary separable givens; do
        design -o $family --family $family --transform klt --max-multiplies 6 --max-bytes 5000 --json >$family.json
        jq -e --arg family $family '.family == $family and .multiplies <= 6 and .bytes <= 5000 and
            .measured_on == "files kept back" and .gain < -0.2 and .training_gain < 0' $family.json
        gft-design "$DUMPS/4.gftr" --target vvc-lfnst --score $family --json --quiet |
            jq -e --slurpfile trained $family.json '.gain - $trained[0].gain | fabs < 1e-6'
    done
    [[ -e givens/lfnst8x8.rotations.npy && -e givens/lfnst8x8.order.npy ]]
}

@test "a sweep tries every family, and is drawn" {
    echo '{"name": "own", "family": "dense", "labels": [-14, 80], "tables": [{"name": "k", "size": [4, 4]}]}' >own.json
    gft-design "$DUMPS/0.gftr" --target own.json -o swept --sweep --transform klt --effort 1 --html page.html --json --quiet |
        jq -e '.measured_on == "blocks kept back" and (.sweep | group_by(.family) | length == 4 and all(length > 1))'
    grep -q 'Gain against multiplies' page.html
    grep -q 'Gain against bytes' page.html
}

@test "the other targets have their codecs' layouts" {
    TARGET=vvc-mts design -o mts
    has_array mts/mts32.npy i1 '1, 2, 16, 32'
    gft-train "$BATS_FILE_TMPDIR/0.pgm" -o 4.gftm --blocks 4 --classes 1 --rounds 1 --quiet
    crop 32x32 in.pgm
    gft-encode in.pgm -m 4.gftm -o in.gft --dump-blocks blocks.npy
    # All twelve tables would take long. test_design_targets.c checks their shapes.
    gft-design --target ecm-nspt --print-target | jq '.tables |= [.[0], .[3]]' >ecm-nspt.json
    for target in ecm-nspt.json av2-ist; do
        run -0 gft-design blocks.npy --step 4 --target $target -o ${target%.json} --transform klt --effort 1
        [[ $output == *'are empty: no block trained those kernels'* ]]
        [[ $target == av2-ist || $output == *'ecm-nspt has never been tried in its codec'* ]]
    done
    has_array ecm-nspt/nspt8x8.npy i1 '35, 3, 32, 64'
    TARGET=av2-ddt design -o av2-ddt --json | jq -e '.gain < -0.5 and .reconstruction_error < 0.01'
    has_array av2-ddt/ddt16.npy i1 '1, 1, 16, 16'
    has_array av2-ist/ist_8x8_kernel.npy i2 '11, 3, 32, 48'
    has_array av2-ist/ist_4x4_kernel.npy i2 '14, 3, 16, 16'
}

# edited FILTER: vvc-lfnst, through jq.
edited() {
    gft-design --target vvc-lfnst --print-target | jq "$1"
}

@test "tables are designed within their bits, or not at all" {
    # On so few blocks, the paths' eigenvectors are far taller than eight bits allow.
    gft-design "$ROOT/tests/golden/records-1.gftr" --target vvc-mts -o mts --holdout 0 --effort 1 --json --quiet |
        jq -e '.reconstruction_error < 0.01 and .gain < 0'
    edited '.bits = 6' >six.json
    TARGET=six.json fails 1 '"scale" must be at most 32, since 6 "bits"' design -o out
    edited '.bits = 4 | .scale = 8' >four.json
    TARGET=four.json fails 1 'over the limit of 4%' design -o out --transform klt
    [[ ! -e out ]]
}

@test "a folder of another scale or order is read as it was made, and named" {
    edited '.bits = 10 | .scale = 512 | .input_order = "zigzag"' >other.json
    TARGET=other.json design -o other --transform klt --json >other.report
    gft-design "$DUMPS/4.gftr" --target vvc-lfnst --score other --json --quiet |
        jq -e --slurpfile made other.report '(.gain - $made[0].gain | fabs < 1e-6) and
            (.warnings[0] | contains("lfnst8x8 has scale 512, not 128; lfnst8x8 has other inputs"))'
    design -o again --from other --transform klt --json |
        jq -e --slurpfile made other.report '(.from.gain - $made[0].gain | fabs < 1e-6) and
            .gain < 0.8 * .from.gain and .tables[0].scale == 128 and (.warnings[0] | contains("to start from"))'
    edited '.scale = 64' >half.json
    TARGET=half.json design -o bare --transform klt
    rm bare/*.json
    design --score bare --json | jq -e '.warnings[0] | test("not orthonormal.*norm 6[34].*scale of 128")'
}

@test "a forced design leaves no table of the last one, and the user's own files" {
    cp -r "$KERNELS" out
    touch out/mine.npy out/lfnst8x8.copy.npy
    design -o out --force --family givens --transform klt
    [[ $(echo out/{*4x4,mine,*copy}*) == "$(echo out/lfnst4x4.{laplacian,order,rotations}.npy out/{mine,lfnst8x8.copy}.npy)" ]]
    design -o out --force --family dense --transform klt
    [[ $(echo out/lfnst*) == out/lfnst8x8.copy.npy ]]
}

@test "a .npy file is read in pieces, in either order" {
    # 64 MiB of samples, which would be four times as much as doubles.
    printf '\x93NUMPY\1\0\x76\0%-117s\n' "{'descr': '<i2', 'fortran_order': False, 'shape': (8192, 64, 64)}" >large.npy
    truncate -s +64M large.npy
    env time -f %M -o peak gft-design large.npy --target vvc-lfnst --score "$KERNELS" --max-memory 1 --threads 1 --json --quiet |
        jq -e '.blocks.read == 8192 and .blocks.sampled < 130'
    (($(<peak) < 200000))
    # Two blocks of 4x8, where sample (y, x) of block b is b + 2 y + 8 x.
    printf '\x93NUMPY\1\0\x76\0%-117s\n' "{'descr': '|u1', 'fortran_order': True, 'shape': (2, 4, 8)}" >f.npy
    printf '\x93NUMPY\1\0\x76\0%-117s\n' "{'descr': '|u1', 'fortran_order': False, 'shape': (2, 4, 8)}" >c.npy
    for i in {0..63}; do
        printf '%b' "\\0$(printf %o "$i")" >>f.npy
        printf '%b' "\\0$(printf %o $((i / 32 + i / 8 % 4 * 2 + i % 8 * 8)))" >>c.npy
    done
    for order in c f; do
        gft-design $order.npy --step 5 --target vvc-lfnst -o $order --holdout 0 --transform klt --effort 1 --quiet
    done
    diff -r c f
}

@test "bad residuals, targets, kernels and budgets are named, and leave nothing" {
    local run=(gft-design --quiet -o out --target)
    head -c 1001 "$DUMPS/0.gftr" >cut.gftr
    head -c 8 "$DUMPS/0.gftr" >none.gftr
    gft-design --target vvc-lfnst --print-target | jq '.tables[1].outputs = 17' >wide.json
    mkdir empty swapped
    cp "$KERNELS/lfnst4x4.npy" swapped/lfnst8x8.npy
    fails 1 'cut.gftr: the record file is cut short in block' "${run[@]}" vvc-lfnst cut.gftr
    fails 1 'wide.json: not a record file' "${run[@]}" vvc-lfnst wide.json
    fails 1 'but av2-ist has only labels 0 to 13' "${run[@]}" av2-ist "$DUMPS"
    fails 1 'every set is empty' "${run[@]}" vvc-lfnst none.gftr
    fails 1 'empty: the folder holds no record files' "${run[@]}" vvc-lfnst empty
    fails 1 'table lfnst4x4: "outputs"' "${run[@]}" wide.json "$DUMPS"
    fails 2 'h264 is not a file' "${run[@]}" h264 "$DUMPS"
    fails 1 'the budget of 10 bytes is impossible' "${run[@]}" vvc-lfnst "$DUMPS" --max-bytes 10
    fails 1 '0.1 multiplies a sample is impossible' "${run[@]}" vvc-lfnst "$DUMPS" --max-multiplies 0.1
    fails 1 'needs 4 x 2 x 16 x 48' "${run[@]}" vvc-lfnst "$DUMPS" --from swapped
    [[ ! -e out ]]
    fails 1 lfnst8x8.npy design -o "$KERNELS"
}
