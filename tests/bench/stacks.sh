#!/bin/bash
# Usage: stacks.sh BUILD [FOLDER]
# Times whole processes on each .npy stack of integers in the folder, beside JPEG 2000 and JPEG XL.
# The peers get all the planes as one tall picture, so that they too start only once.
set -euo pipefail
# shellcheck source=tests/bench/timing.bash
source "$(dirname "$0")/timing.bash"

RUNS=${RUNS:-5}
QUICK=(--quiet --force --cpu "${CPU:-auto}")

clock() { measure "$@" | cut -d ' ' -f 2; }
ratio() { awk '{ printf " | %.2f", $1 / $2 }'; }

encode() { clock gft-encode "$stack" --stack -o "$scratch/$1.gft" "${QUICK[@]}" --threads "$2" "${@:3}"; }
decode() { clock gft-decode "$scratch/$1.gft" -o "$scratch/out.npy" "${QUICK[@]}" --threads "$2"; }
lossy_encode() { encode lossy 1 -q 85; }
lossy_encode_2() { encode lossy 2 -q 85; }
lossy_decode() { decode lossy 1; }
lossy_decode_2() { decode lossy 2; }
exact_encode() { encode exact 1 --max-error 0; }
exact_encode_2() { encode exact 2 --max-error 0; }
exact_decode() { decode exact 1; }
exact_decode_2() { decode exact 2; }
j2k_decode() { clock opj_decompress -threads 1 -i "$scratch/tall.j2k" -o "$scratch/out.pgm"; }
jxl_encode() { clock cjxl -d 0 -e 7 --num_threads 0 "$scratch/tall.pgm" "$scratch/tall.jxl"; }
jxl_decode() { clock djxl --num_threads 0 "$scratch/tall.jxl" "$scratch/out.pgm"; }

# Writes the planes as one picture, and prints the peak that opj_compress takes over gft's, in dB.
make_picture() {
    "${PYTHON:-python3}" - "$stack" "$scratch/tall.pgm" <<'END'
import sys
import numpy as np
planes = np.load(sys.argv[1])
if planes.dtype.kind == "f":
    sys.exit()
rows = planes.reshape(-1, planes.shape[-1]).astype(int) - int(planes.min())
white = 2 ** max(int(rows.max()).bit_length(), 8) - 1
with open(sys.argv[2], "wb") as file:
    file.write(b"P5\n%d %d\n%d\n" % (*rows.shape[::-1], white))
    file.write(rows.astype(">u2" if white > 255 else "u1").tobytes())
print(20 * np.log10(white / rows.max()))
END
}

heading Stack "Decoding, to opj_decompress" "Lossless encoding, to cjxl" "Lossless decoding, to djxl" \
    "Two threads: encoding" decoding "lossless encoding" "lossless decoding"
for stack in "${2:-images/stack}"/*.npy; do
    [[ -e $stack ]] || continue
    headroom=$(make_picture)
    [[ -n $headroom ]] || continue
    psnr=$(gft-encode "$stack" --stack -q 85 -o "$scratch/lossy.gft" --force --json | jq ".psnr + $headroom")
    opj_compress -I -q "$psnr" -i "$scratch/tall.pgm" -o "$scratch/tall.j2k" >/dev/null
    printf '| %s' "$(basename "$stack" .npy)"
    race "$RUNS" lossy_decode j2k_decode | ratio
    race 1 exact_encode jxl_encode | ratio
    race "$RUNS" exact_decode jxl_decode | ratio
    race 1 lossy_encode lossy_encode_2 | ratio
    for job in lossy_decode exact_encode exact_decode; do
        race "$RUNS" $job ${job}_2 | ratio
    done
    echo ' |'
done
