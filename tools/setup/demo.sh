#!/bin/sh
# Usage: demo.sh BUILD
# Trains learned transforms and two DCT controls alike, and scores them on pictures they never saw.
# Then designs kernels for VVC from residuals.
set -eu

bin=$1/bin
out=$1/demo
mkdir -p "$out"

train() {
    printf '\n== Training %s: %s\n' "$1" "$2"
    name=$1
    shift 2
    "$bin/gft-train" images/train -o "$out/$name.gftm" --force --holdout 0 --augment all \
        --blocks 8 --predict dc --rounds "${ROUNDS:-20}" "$@"
}

train gft "32 classes of 8x8 blocks, each with a learned graph" --classes 32
train dct32 "the same, but with the DCT and its final rotation in every class" --classes 32 --transform dct
train dct1 "one class, with the DCT and its final rotation" --classes 1 --transform dct

printf '\n== Coding images/score with each, and with JPEG\n'
"$bin/gft-eval" images/score -m "$out/gft.gftm" -m "$out/dct32.gftm" -m "$out/dct1.gftm" \
    --against jpeg --html "$out/report.html" --force
"$bin/gft-inspect" "$out/gft.gftm" --html "$out/graphs.html" --force >/dev/null

printf '\n== Designing LFNST kernels for VVC, from the residuals of images/train\n'
mkdir -p "$out/residuals"
for image in images/train/*.png; do
    "$bin/gft-encode" "$image" -o "$out/last.gft" --step 16 --force \
        --residuals "$out/residuals/$(basename "$image" .png).gftr" >/dev/null
done
"$bin/gft-design" "$out/residuals" --target vvc-lfnst -o "$out/lfnst" --effort 2 \
    --html "$out/kernels.html" --force

printf '\nCurves and crops: %s\nThe learned graphs: %s\nThe kernels: %s\n' "$out/report.html" \
    "$out/graphs.html" "$out/kernels.html"
