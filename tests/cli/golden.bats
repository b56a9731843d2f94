#!/usr/bin/env bats
# What an earlier release wrote still opens, whole. same_everywhere.bats has the streams' pictures.
# shellcheck disable=SC2016 # jq expands its own variables

load helpers

GOLDEN=$ROOT/tests/golden

# opens FOLDER TARGET TABLE...: the folder scores as its report says, its C header has the integers
# of its tables, and it can be started from.
opens() {
    local folder=$GOLDEN/$1 table
    local design=(gft-design "$GOLDEN/records-1.gftr" --target "$2" --json --quiet --force)
    "${design[@]}" --score "$folder" --c-header tables.h | jq -e --slurpfile old "$folder/report.json" '
        .blocks.read == 100 and .blocks.measured == 100 and .bytes == $old[0].bytes and
        .family == $old[0].family and (.gain / $old[0].gain - 1 | fabs < 1e-3)'
    for table in "${@:3}"; do
        tail -c +129 "$folder/$table.npy" | od -An -v -td1 -w1 | tr -d ' '
    done >integers
    grep -E '^ *\{? *-?[0-9]' tables.h | grep -Eo -- '-?[0-9]+' | diff integers -
    "${design[@]}" --from "$folder" -o "$1" --holdout 0 --transform klt --effort 1 |
        jq -e --slurpfile old "$folder/report.json" '.from.gain / $old[0].gain - 1 | fabs < 1e-3'
}

@test "a record file, a target and kernel folders of format 1" {
    opens kernels-1-mts vvc-mts mts{4,8,16,32}
    opens kernels-1-secondary "$GOLDEN/target-1.json" low
    opens kernels-1-givens "$GOLDEN/target-1.json" low.{rotations,order}
}

@test "a record file of format 2" {
    gft-design "$GOLDEN/records-2.gftr" --target vvc-mts --score "$GOLDEN/kernels-1-mts" --json --quiet |
        jq -e '.blocks.read == 54 and (.gain + 3.6566 | fabs < 1e-2)'
}

@test "clipped tables are named, and are not carried into a new design" {
    gft-design "$GOLDEN/records-1.gftr" --target vvc-mts --from "$GOLDEN/kernels-1-mts" -o new --effort 1 --json --quiet |
        jq -e '.reconstruction_error < 0.01 and (.warnings[0] | test("not orthonormal.*error of 46.2%"))'
}

@test "folders of targets that have since been corrected" {
    # ecm-nspt had a scale of 128 and fewer tables, and a family or a budget saved av2-ist's rivals.
    local design=(gft-design "$GOLDEN/records-1.gftr" --json --quiet --holdout 0 --transform klt --effort 1)
    gft-design --target ecm-nspt --print-target |
        jq 'del(.codec, .untried, .chroma_fixed, .wide_angles) | .tables |= (.[:2] | map(.scale = 128))' >ecm.json
    "${design[@]}" --target ecm.json -o ecm >made.json
    "${design[@]}" --target ecm-nspt --score ecm | jq -e --slurpfile made made.json '.gain == $made[0].gain and
        any(.warnings[]; contains("nspt4x8 has scale 128, not 181; they lack nspt8x4"))'
    jq '.fixed = ["dst7"] | .labels[1] = 81' "$GOLDEN/target-1.json" >corrected.json
    "${design[@]}" --target corrected.json --score "$GOLDEN/kernels-1-givens" |
        jq -e '.family == "givens" and .gain < 0 and .blocks.measured == 100'
}

@test "the streams of format 2 with alpha spend bits on it" {
    for stream in "$GOLDEN"/builtin-2-alpha{,-stepped}.gft; do
        gft-inspect "$stream" --json | jq -e '.format == 2 and any(.bits[]; .of == "alpha" and .bits > 1000)'
    done
}
