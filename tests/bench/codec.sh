#!/bin/bash
# codec.sh BUILD: times gft-encode and gft-decode beside AVIF's programs, as whole processes.
# PHOTO names a photograph of some megapixels.
# shellcheck disable=SC2317 # race calls the functions
set -euo pipefail
# shellcheck source=tests/bench/timing.bash
source "$(dirname "$0")/timing.bash"

convert "${PHOTO:-/usr/share/libjxl-testdata/jxl/flower/flower.png}" -strip "$scratch/large.png"
"$1/tests/tools/kernels" --time
mapfile -t cpus < <("$1/tests/tools/kernels" | cut -d : -f 1)
format_1=$(realpath "$(dirname "$0")/../../codec/model/builtin-1.gftm")
grep -m 1 'model name' /proc/cpuinfo || true
avifenc --version | head -n 1
cd "$scratch"
convert large.png -resize 768x512! small.png

encode() { measure gft-encode "$image" -o ours.gft --step "$step" --threads "${1:-1}" --cpu "$cpu" --force; }
decode() { measure gft-decode "${2:-ours}.gft" -o ours.ppm --threads "${1:-1}" --cpu "$cpu" --force; }
avif_encode() {
    measure avifenc -j 1 -s 6 -y 444 -a tune=psnr --tilerowslog2 0 --tilecolslog2 0 \
        --min "$quantiser" --max "$quantiser" "$image" theirs.avif
}
avif_decode() { measure avifdec -j 1 theirs.avif theirs.y4m; }

heading --cpu Pixels 'PSNR (dB)' 'Size, to AVIF' 'gft-encode (s)' 'avifenc (s)' Ratio 'gft-decode (ms)' \
    'avifdec (ms)' Ratio 'Format 1'
for image in large.png small.png; do
    for quantiser in 14 28 42; do
        avif_encode >/dev/null
        avifdec theirs.avif theirs.png >/dev/null
        psnr=$(compare -metric psnr "$image" theirs.png null: 2>&1 || true)
        step=$(gft-encode "$image" -o ours.gft --psnr "$psnr" --force --json | jq .step)
        gft-encode "$image" -m "$format_1" -o old.gft --step "$step" --force >/dev/null
        for cpu in "${cpus[@]:-scalar}"; do
            echo "$cpu $(identify -format %wx%h "$image") $psnr $(stat -c %s ours.gft theirs.avif | xargs)" \
                "$(race 3 encode avif_encode) $(race 11 decode avif_decode 'decode 1 old')" | awk '{
                printf "| %s | %s | %.1f | %.2f | %.2f | %.2f | %.2f | %.0f | %.0f | %.2f | %.2f |\n",
                    $1, $2, $3, $4 / $5, $6, $9, $6 / $9, 1000 * $12, 1000 * $15, $12 / $15, $18 / $15 }'
        done
    done
done

convert large.png +clone +clone +append +clone +clone -append +repage -quality 10 huge.png
step=16 cpu=auto
heading Megapixels Job 'One thread (s a megapixel)' 'Two threads, times as fast' \
    'Peak memory (MiB)' 'Over the raw picture'
for image in small.png large.png huge.png; do
    pixels=$(identify -ping -format '%[fx:w*h]' "$image")
    for job in encode:3 decode:9; do
        echo "$pixels ${job%:*} $(race "${job#*:}" "${job%:*} 1" "${job%:*} 2")" | awk '{
            printf "| %.1f | %s | %.3f | %.2f | %.0f | %.2f |\n",
                $1 / 1e6, $2, $4 / $1 * 1e6, $4 / $7, $8, $8 * 2^20 / (3 * $1) }'
    done
done
