#!/bin/bash
# figures.sh BUILD: trains and scores all that the compression figures in the docs rest on.
# It needs the folders TRAIN, SCORE, SCREEN and DEPTH. ANCHORS may list stored curves of SCORE, which
# then stand in for running the peers. PARTS picks among the parts at the end of this file.
# Models and reports go to BUILD/figures. A model that is there already is not trained again.
set -euo pipefail
export LC_ALL=C

PATH=$(realpath "$1")/bin:$PATH
out=$1/figures
mkdir -p "$out"
: "${TRAIN:?name the folder to train on}" "${SCORE:?name the photographs to score}"
: "${SCREEN:?name the screenshots}" "${DEPTH:?name the depth maps}"

# train NAME ARGUMENT...
train() {
    [[ -e $out/$1.gftm ]] || gft-train "${@:2}" -o "$out/$1.gftm" --quiet
}

# score NAME ARGUMENT...: a table of the first model's BD-rates.
score() {
    gft-eval "${@:2}" --json --quiet --force >"$out/$1.json"
    printf '\n%s\n\n| Against | BD-rate | 95%% interval | Of the mean curves |\n|---|---|---|---|\n' "$1"
    jq -r 'def percent: if . then "\(. * 10 | round / 10)%" else "" end;
        .codecs[0].name as $first | .comparisons[] | select(.test == $first) |
        "| \(.anchor) | \(.bd_rate | percent) | \(.bd_rate_interval // [] | map(percent) | join(" to ")) | \(.mean_curves.bd_rate | percent) |"' \
        "$out/$1.json"
}

models() {
    local name
    for name; do echo "--model=$out/$name.gftm"; done
}

colour() {
    local peers=(--against 'avif:6,jpeg,webp,jxl,jpeg2000') anchor controls
    [[ -z ${ANCHORS:-} ]] || peers=(--against none)
    for anchor in ${ANCHORS:-}; do peers+=(--anchor "$anchor"); done
    train dct "$TRAIN" --augment all --rounds 170 --transform dct
    train klt "$TRAIN" --augment all --rounds 170 --transform klt
    mapfile -t controls < <(models dct klt)
    score colour "$SCORE" -m builtin "${controls[@]}" "${peers[@]}"
    score effort-9 "$SCORE" --effort 9 "${peers[@]}"
}

others() {
    score screenshots "$SCREEN" --against avif:6 --steps 6,11,20,36,64
    score depth-maps "$DEPTH" --against avif:6
}

pictures() {
    gft-eval "$SCORE" -m builtin "$(models dct)" --against avif:6,webp,jpeg --svg "$out/curves.svg" \
        --quiet --force >/dev/null
    gft-inspect builtin --set luma8 --top 6 --order gain --png "$out" --force >/dev/null
}

# A run for each metric, since that is what the peers are tuned for.
metrics() {
    score ssim "$SCORE" --metric ssim --against avif:6
    score butteraugli "$SCORE" --metric butteraugli --against avif:6,jxl
    score luma "$SCORE" --metric psnr-y --against vvenc:fast
}

# adapt NAME FOLDER: every third family, by the names without their digits, is scored.
adapt() {
    find "$(realpath "$2")" -type f | sort | awk -F / -v stem="$out/$1" '{
        family = $NF; gsub(/[0-9_].*|\..*/, "", family); families += family != last; last = family
        print >(stem (families % 3 == 2 ? ".score" : ".train")) }'
    train "$1" "@$out/$1.train" --from builtin --holdout 0
    score "$1-adapted" "@$out/$1.score" "$(models "$1")" -m builtin --against avif:6
}

adaptation() {
    adapt depth "$DEPTH"
}

for part in ${PARTS:-colour others metrics pictures adaptation}; do
    $part
done
