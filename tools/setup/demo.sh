#!/bin/sh
# Usage: demo.sh BUILD
# Trains learned transforms and their controls alike, and scores them on pictures they never saw.
# Then codes a stack of bands, and designs kernels for VVC from residuals.
set -eu

bin=$1/bin
out=$1/demo
mkdir -p "$out"

printf '\n== Training graphs and their controls on images/train, and scoring them on images/score\n'
"$bin/gft-study" images/train --keep-back images/score -o "$out/study" --force --augment all \
    --blocks 8 --classes 32 --predict dc --rounds "${ROUNDS:-20}" \
    --add 'one-dct=--transform dct --classes 1' --against jpeg
"$bin/gft-inspect" "$out/study/gft.gftm" --html "$out/graphs.html" --force >/dev/null

printf '\n== Coding six Landsat bands at 40 dB, with each transform across them, and then exactly\n'
stack=images/stack/olinda.npy
for across in none dct klt graph; do
    printf '%-6s ' $across
    "$bin/gft-encode" $stack --stack --across $across --psnr 40 -o "$out/bands.gft" --force
done
printf '%-6s ' exact
"$bin/gft-encode" $stack --stack --max-error 0 -o "$out/exact.gft" --force
"$bin/gft-decode" "$out/exact.gft" -o - | cmp - $stack
"$bin/gft-train" $stack --stack -o "$out/bands.gftm" --force --quiet
"$bin/gft-inspect" "$out/bands.gftm" --html "$out/bands.html" --force >/dev/null

printf '\n== Designing LFNST kernels for VVC, from the residuals of images/train\n'
mkdir -p "$out/residuals"
for image in images/train/*.png; do
    "$bin/gft-encode" "$image" -o "$out/last.gft" --step 16 --force \
        --residuals "$out/residuals/$(basename "$image" .png).gftr" >/dev/null
done
"$bin/gft-design" "$out/residuals" --target vvc-lfnst -o "$out/lfnst" --effort 2 \
    --html "$out/kernels.html" --force

printf '\nThe study: %s\nThe learned graphs: %s\nThe graphs of the bands: %s\nThe kernels: %s\n' \
    "$out/study/study.html" "$out/graphs.html" "$out/bands.html" "$out/kernels.html"
