#!/bin/bash
# worth.sh OUT TRAIN SCORE: what each coding tool is worth. For each, it edits the tool out of a copy
# of the source, trains a small model with that build, and scores it against the whole codec's.
set -euo pipefail

root=$(realpath "$(dirname "$0")/../..")
out=$1 train=$2 score=$3
copy=$out/worth
mkdir -p "$copy"
cp -r "$root"/{Makefile,codec,learn,tools} "$copy"
find "$train" -type f | sort | awk 'NR % 3 == 0' | xargs -d '\n' realpath >"$out/worth.list"
edited=()

# edit FILE SED: it must change something.
edit() {
    sed -i "$2" "$copy/$1"
    edited+=("$1")
    ! cmp -s "$root/$1" "$copy/$1" || { echo "$0: this edit no longer fits $1: $2" >&2 && exit 1; }
}

# run ARGUMENT...: trains with these, scores with those of EVAL, and undoes the edits.
run() {
    local file
    make -s -C "$copy" -j "$(nproc)" BUILD=build CFLAGS=-O2 build/bin/gft-{train,eval} >&2
    "$copy/build/bin/gft-train" "@$out/worth.list" -o "$out/worth.gftm" --force --quiet --holdout 0 \
        --augment all --rounds 12 --classes 12,24,4,4 "$@"
    "$copy/build/bin/gft-eval" "$score" -m "$out/worth.gftm" --against none --json --quiet "${anchor[@]}"
    for file in "${edited[@]}"; do cp "$root/$file" "$copy/$file"; done
    edited=()
}

# without TOOL ARGUMENT...
without() {
    run "${@:2}" >"$out/worth.json"
    printf '| %s | %+.1f%% |\n' "$1" "$(jq '.comparisons[0].bd_rate' "$out/worth.json")"
}

anchor=()
run >"$out/whole.json"
anchor=(--anchor "$out/whole.json")
printf '\n| Without | BD-rate |\n|---|---|\n'

without 'the quadtree' --blocks 8 --classes 24
without 'graph prediction' --predict dc
without 'learned transforms' --transform dct

edit codec/encoder/screen.c 's/cost < least ? index : best/0/'
without 'chroma from luma'
edit codec/encoder/axes.c 's/^    measure(moments, image);/    (void)measure, (void)image;/'
without 'colour axes for each image'
edit codec/entropy/levels.h 's/return gft_max(2 \* index - quantiser, 0);/return (void)quantiser, 2 * index;/'
edit codec/encoder/rates.h 's/(size + (bank & 1)) >> 1/size >> 1/'
without 'the second quantiser of the trellis'
edit codec/encoder/rates.c 's/lambda \* gft_index_bits/0 * &/'
without "rate in the choice of levels"
edit codec/entropy/levels.h 's/^    return zone;/    inputs[1] = inputs[2] = inputs[4] = inputs[5] = 0;\n&/'
without 'coded levels as context'
edit codec/block/context.c 's/^    choice->context = context_of.*/&\n    choice->context = (gft_context){{kind == GFT_TABLE_LAST || kind == GFT_TABLE_LAST + 1 ? block->class_index : 0}};/'
without 'contexts for splits, classes, slopes and last positions'
edit codec/entropy/choice.c 's/BIAS_STEP = [0-9]*/BIAS_STEP = 0/'
edit codec/entropy/levels.c 's/ADAPTATION_RATE = [0-9]*/ADAPTATION_RATE = 16/'
without 'adaptive odds'
edit codec/picture/deblock.c 's/^    pass->dsp->deblock(.*/    (void)at;/'
without 'deblocking'
edit codec/picture/finish.c 's/pass->header->strength\[plane\]/0/'
without 'the last filter'
