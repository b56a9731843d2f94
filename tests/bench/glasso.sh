#!/bin/bash
# glasso.sh BUILD [IMAGE|FOLDER...]: times gft-learn beside R's glasso on covariances of image blocks.
# gft-learn is timed as a whole process, from CSV to CSV; R by its CPU time in glasso() alone.
# SIDES lists the block sides to compare (8 12 16); LARGE is the side for gft-learn alone (32).
set -euo pipefail
export LC_ALL=C OPENBLAS_NUM_THREADS=1

here=$(dirname "$0")
build=$1
shift
images=("${@:-$here/../../images/train}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

prepare() {
    "$build/tests/bench/block_covariance" --quiet --side "$1" "${images[@]}" >"$scratch/S.csv"
}

learn=("$build/bin/gft-learn" --cov "$scratch/S.csv" -o "$scratch/L.csv" --force --threads 1 --json)

# time_learn RHO PRIOR: the seconds of the best of up to five runs, and the objective.
time_learn() {
    local best=0 total=0 run start took
    for ((run = 0; run < 5 && total < 2000000; run++)); do
        start=${EPOCHREALTIME/./}
        "${learn[@]}" --rho "$1" --prior "$2" >"$scratch/report.json" || return
        took=$((${EPOCHREALTIME/./} - start))
        total=$((total + took))
        best=$((best == 0 || took < best ? took : best))
    done
    echo "${best}e-6 $(jq .objective "$scratch/report.json")"
}

echo "| N | rho | R glasso (s) | gft-learn (s) | Times as fast | Objective, less R's | With the constant prior (s) |"
echo "|---|---|---|---|---|---|---|"
for side in ${SIDES:-8 12 16}; do
    prepare "$side"
    for rho in 0.5 3 20; do
        theirs=$(Rscript "$here/glasso.R" "$scratch/S.csv" "$rho")
        ours=$(time_learn "$rho" none)
        constant=$(time_learn "$rho" constant)
        echo "$((side * side)) $rho $theirs $ours $constant" | tee -a "$scratch/rows.txt" |
            awk '{ printf "| %d | %s | %.3f | %.3f | %.1f | %.1e | %.3f |\n", $1, $2, $3, $5, $3 / $5, $6 - $4, $7 }'
    done
done

awk '
    {
        logs += log($3 / $5)
        missed = missed || $3 < $5 || $6 - $4 > 1e-3
    }
    END {
        printf "\nGeometric mean: %.1f times as fast.\n", exp(logs / NR)
        if (missed || exp(logs / NR) < 6) {
            print "Short of the aim: 6 times as fast, never slower, and no worse by 1e-3."
            exit 1
        }
    }' "$scratch/rows.txt"

large=${LARGE:-32}
prepare "$large"
echo
for prior in none constant; do
    env time -o "$scratch/time.txt" -f '%e %M' "${learn[@]}" --rho 3 --prior $prior >"$scratch/report.json"
    read -r seconds kilobytes <"$scratch/time.txt"
    echo "N = $((large * large)), rho = 3, prior $prior: $seconds s, $((kilobytes / 1024)) MiB," \
        "$(jq -r '"\(.iterations) iterations, gap \(.gap)"' "$scratch/report.json")"
done
