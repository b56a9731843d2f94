#!/usr/bin/env bats
# gft-study: the split, the models, the verdict and the folder.
# shellcheck disable=SC2154,SC2016 # bats sets stderr; jq expands its own variables

load helpers
load eval

SMALL=(--blocks 4 --classes 1 --rounds 2 --threads 1)

# tiles COUNT: so many grey pictures, in the folder "tiles".
tiles() {
    mkdir tiles
    convert "$IMAGES/score/chelsea.png" -colorspace Gray -crop "$((48 * $1))x48+20+100" +repage \
        -crop 48x48 +repage tiles/%d.pgm
}

study() {
    gft-study "${SMALL[@]}" --effort 1 --json --quiet "$@"
}

@test "its models are gft-train's, and its figures are gft-eval's" {
    tiles 6
    study tiles -o out --holdout 3 --against jpeg >study.json
    jq -e '[.comparisons[] | .model + ">" + .against] == ["gft>dct", "klt>dct", "builtin>dct", "jpeg>dct"]' study.json
    [[ $(sort -u out/kept-back.txt out/trained-on.txt | wc -l) == 6 && $(wc -l <out/kept-back.txt) == 3 ]]
    gft-train @out/trained-on.txt "${SMALL[@]}" --holdout 0 --transform klt -o klt.gftm --quiet
    cmp klt.gftm out/klt.gftm
    holds 'all(.warnings[]; contains("training set") | not)' @out/kept-back.txt -m out/gft.gftm -m out/dct.gftm --against none
    jq -es '.[0].comparisons[0] as $ours | .[1].comparisons[0] | .bd_rate as $mean |
        ([.per_image[].bd_rate - $mean | . * .] | add / 6 | sqrt * 4.302653) as $reach |
        [$ours.bd_rate - $mean, $ours.low - $mean + $reach, $ours.high - $mean - $reach] | all(fabs < 1e-9)' \
        study.json result.json
    [[ $(head -2 out/table.csv) == $'model,against,bd_rate,low,high,edges,bytes\ngft,dct,'* ]]
    grep -E '^jpeg & dct & \$\+\$[0-9.]+\\% &' out/table.tex
    grep -F "$(jq -r '.verdict | split("\n")[0]' study.json)" out/study.html
    [[ ! -e out/checkpoint ]]
    fails 1 'already exists' study tiles -o out
}

@test "few images are cross-validated, a copy is left out, and names do not change the split" {
    tiles 3
    convert tiles/0.pgm tiles/copy.png
    study tiles -o out >first.json
    jq -e '.folds == 3 and .comparisons[0].images == 3 and any(.warnings[]; contains("has the pixels of"))' first.json
    for fold in '' -fold2 -fold3; do
        [[ $(sort -u "out/kept-back$fold.txt" "out/trained-on$fold.txt" | wc -l) == 3 && -s out/gft$fold.gftm ]]
    done
    study tiles/{2,1,0}.pgm -o again --threads 2 | jq .comparisons | diff - <(jq .comparisons first.json)
}

@test "the verdict follows the interval, and says when a model pays" {
    mkdir waves
    for phase in 0 1 2 3 4; do
        convert -size 48x48 xc: -fx "0.5 + 0.4 * sin(1.7 * i + 2.3 * j + $phase)" -depth 8 -colorspace Gray "waves/$phase.pgm"
    done
    study waves -o out --holdout 3 --blocks 8 --predict dc --rounds 4 >study.json
    jq -e '(.verdict | startswith("Against the DCT, the graphs saved")) and .comparisons[0].high < 0' study.json
    jq -es '.[0].models[0] as $model | (.[1].codecs[] | select(.name == "builtin") | .mean[2].bytes) as $bytes |
        ($model.pays_after * $bytes * $model.builtin.bd_rate / 100 / $model.bytes + 1 | fabs < 0.1) and
        (.[0].verdict | test("MB pay after about [0-9]+ such images"))' study.json out/points.json
    study waves -o one --holdout 1 | jq -e '(.verdict | startswith("The images cannot tell")) and .comparisons[0].low == null'
}

@test "a sweep of graphs shares its controls, and one of the corpus does not" {
    tiles 4
    study tiles -o out --keep-back tiles/0.pgm --keep-back tiles/1.pgm --vary rho=0.001,1 --vary images=1,all \
        --add 'grid=--structure 4' --anchor klt >study.json
    jq -e '[.models[].name] == ["gft", "dct", "klt", "gft-rho=0.001-images=1", "gft-rho=0.001", "gft-rho=1-images=1",
        "gft-rho=1", "dct-images=1", "klt-images=1", "grid-images=1", "grid"] and all(.comparisons[]; .against == "klt") and
        (.models[3] | .images == 1 and .control.against == "dct-images=1") and (.kept_back | sort) == ["tiles/0.pgm", "tiles/1.pgm"] and
        .models[4].edges > 24 and .models[10].edges <= 24 and .models[1].edges == null' study.json
    ls out/{rho,images,images-controls,edges,curves,bd-rates}.svg
}

@test "a study that was stopped resumes, with the same result" {
    needs_program cwebp
    tiles 4
    options=(tiles --holdout 2 --against webp --strict)
    study "${options[@]}" -o whole >whole.json
    mkdir broken
    script broken/dwebp 'exit 1'
    PATH=$PWD/broken:$PATH fails 1 dwebp study "${options[@]}" -o out
    [[ $(ls -A out) == checkpoint ]]
    set -- out/checkpoint/*
    [[ $# == 3 ]]
    gft-study "${SMALL[@]}" --effort 1 --json "${options[@]}" -o out 2>log | jq .comparisons | diff - <(jq .comparisons whole.json)
    [[ $(grep -c 'is done' log) == 3 ]]
    cmp whole/gft.gftm out/gft.gftm
    PATH=$PWD/broken:$PATH fails 1 dwebp study "${options[@]}" -o other
    gft-study "${SMALL[@]}" --effort 1 "${options[@]}" -o other --rho 0.5
    run -1 cmp whole/gft.gftm other/gft.gftm
}

@test "a study of stacks trains the graphs and the KLT, and sets them against graphs that are sent" {
    tiles 3
    for tile in 0 1 2; do
        convert tiles/$tile.pgm \( +clone -evaluate multiply 0.3 \) \( -clone 0 -negate \) \( -clone 0 -gamma 1.1 \) $tile.tif
    done
    gft-study {0,1,2}.tif --stack -o out --holdout 2 --effort 1 --json >study.json
    jq -e '[.comparisons[] | .model + ">" + .against] == ["gft>dct", "klt>dct", "sent>dct"] and .comparisons[0].bd_rate < -10' study.json
    holds '.comparisons[0].anchor == "dct"' @out/kept-back.txt --stack -m out/gft.gftm --across dct
    jq -es '.[0].comparisons[0].bd_rate - .[1].comparisons[0].bd_rate | fabs < 1e-9' study.json result.json
    convert 0.tif'[0-2]' three.tif
    fails 1 planes gft-study {0,1}.tif three.tif --stack -o other
}

@test "a wrong call is refused before any work" {
    tiles 3
    refused() { fails "$1" "$2" study "${@:3}"; }
    refused 2 '-o FOLDER' tiles
    refused 2 "'colour' is not one of" tiles -o out --vary colour=1,2
    refused 2 "--rho: 'x'" tiles -o out --vary rho=0.1,x
    refused 2 'more than the 2' tiles -o out --vary images=1,3
    refused 2 "'grey' is not one of" tiles -o out --add x=--grey
    refused 2 'dct is taken' tiles -o out --add 'dct=--rho 1'
    refused 2 "'avif' is not one of gft, dct, klt, builtin" tiles -o out --anchor avif
    refused 2 'more than the 3 images allow' tiles -o out --holdout 3
    refused 1 'two different images' tiles/0.pgm -o out
    refused 1 'and not all' tiles -o out --keep-back tiles
    refused 1 missing.csv tiles -o out --prior missing.csv
    [[ ! -e out ]]
}
