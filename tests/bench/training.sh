#!/bin/bash
# training.sh BUILD: how gft-train scales with threads and with the corpus, on copies of images/.
# shellcheck disable=SC2317 # race calls the functions
set -euo pipefail
# shellcheck source=tests/bench/timing.bash
source "$(dirname "$0")/timing.bash"

images=$(realpath "$(dirname "$0")/../../images")
for _ in {1..54}; do find "$images" -name '*.png' | sort; done >"$scratch/all"

heading Images Options Threads Seconds 'Peak memory (MiB)'
row() {
    mkdir "$scratch/corpus"
    head -n "$1" "$scratch/all" | cat -n | while read -r number image; do
        cp "$image" "$scratch/corpus/$number.png"
    done
    measure gft-train "$scratch/corpus" -o "$scratch/model.gftm" --force --threads "$2" "${@:3}" |
        awk -v start="$1 | \`${*:3}\` | $2" '{ printf "| %s | %.1f | %.0f |\n", start, $2, $3 }'
    rm -r "$scratch/corpus"
}

row 48 1 --rounds 4 --holdout 0
row 48 2 --rounds 4 --holdout 0
row 480 2 --rounds 4 --holdout 0
row 24 2 --from builtin
