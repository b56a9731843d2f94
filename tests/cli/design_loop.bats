#!/usr/bin/env bats
# gft-design --clips, around tests/tools/toy_encoder.c.
# shellcheck disable=SC2154,SC2016 # bats sets stderr; jq and the encoders expand their own variables

load helpers

ARGUMENTS='{in} {out} {recon} {q} {tables} {residuals}'

setup_file() {
    export SHARED=$BATS_FILE_TMPDIR
    mkdir "$SHARED/clips" && cd "$SHARED" || return
    convert "$IMAGES/train/astronaut.png" -crop 144x144+180+60 +repage -motion-blur 0x3+45 \
        -crop 48x48 +repage clips/%d.png
    echo '{"name": "toy", "family": "dense", "kernels": 2, "tables": [{"name": "toy", "size": [4, 4]}]}' >toy.json
    loop toy_encoder -o kernels --work work --threads 1 --json >report.json
}

# loop PROGRAM OPTION...
loop() {
    gft-design --clips "${CLIPS:-$SHARED/clips}" --target "$SHARED/toy.json" --encoder "$1 $ARGUMENTS" \
        --qps 4,8,16 --rounds 2 --effort 1 --transform klt --quiet "${@:2}"
}

# encoder LINE: a program that runs this line, and then the toy.
encoder() {
    printf '#!/bin/bash\n%s\nexec toy_encoder "$@"\n' "$1" >encoder
    chmod +x encoder
}

@test "the best round is kept, and saves on clips that neither trained nor chose" {
    jq -e '.bd_rate < -2 and .bd_rate_low < .bd_rate and .bd_rate < .bd_rate_high and .gain < 0 and
        (.rounds | length == 2 and .[0] != .[1]) and
        .rounds[.best_round - 1].bd_rate == ([.rounds[].bd_rate] | min) and
        [.clips[].role] == ["train", "train", "train", "train", "train", "choose", "choose", "test", "test"] and
        ([.clips[].path] | unique | length == 9)' "$SHARED/report.json"
    cmp "$SHARED/report.json" "$SHARED/kernels/report.json"
    # The folder's tables give the chosen round's figure again.
    jq -r '.clips[] | select(.role == "choose") | .path' "$SHARED/report.json" >list
    CLIPS=@list loop toy_encoder --score "$SHARED/kernels" --json |
        jq -e --slurpfile run "$SHARED/report.json" '.bd_rate == ($run[0] | .rounds[.best_round - 1].bd_rate)'
}

@test "a clip's rates, PSNRs and BD-rate are those of gft-eval" {
    echo 'YUV4MPEG2 W48 H48 F25:1 C420jpeg' >clip.y4m
    for frame in 0 1; do
        convert "$SHARED/clips/$frame.png" -resize '48x72!' -depth 8 gray:frame.yuv
        echo FRAME | cat - frame.yuv >>clip.y4m
    done
    CLIPS=clip.y4m loop toy_encoder --score "$SHARED/kernels" --json >loop.json
    # The decoder that gft-eval needs is the last reconstruction.
    gft-eval clip.y4m --threads 1 --json --quiet --anchor own \
        --encode "own=toy_encoder {in.y4m} {out} r.y4m {q} '' r.gftr" \
        --encode "new=toy_encoder {in.y4m} {out} r.y4m {q} $SHARED/kernels r.gftr" \
        --decode={own,new}'=cp r.y4m {out.y4m}' --settings={own,new}=4,8,16 >eval.json
    jq -e --slurpfile eval eval.json '.clips[0] | [.own[], .new[] | .bytes, .psnr_y, .psnr_cr] as $ours |
        [$eval[0] | .. | numbers] as $theirs |
        ($ours + [.bd_rate] | length == 19 and all(. as $one | any($theirs[]; . - $one | fabs < 1e-6)))' loop.json
}

@test "a failed encode is named, and the run goes on from there to the same result" {
    encoder 'echo >>runs; [[ -e mended || -z $5 || $4 != 16 ]] || { echo "no luck"; exit 3; }'
    fails 1 '.png at QP 16 (round 1, new tables): ./encoder ended with status 3: no luck' \
        loop ./encoder -o kernels --threads 3
    [[ $(ls kernels) == encodes ]]
    touch mended
    loop ./encoder -o kernels --threads 3
    # Two rounds of 5 clips at 3 QPs; 2 clips for 3 sets of tables; 2 clips for 2. Some ran twice.
    (($(wc -l <runs) > 60 && $(wc -l <runs) < 64))
    cmp kernels/toy.npy "$SHARED/kernels/toy.npy"
    [[ ! -e kernels/encodes ]]
}

@test "a work folder serves later runs, but not another build of the encoder" {
    encoder 'echo >>runs'
    score() {
        CLIPS=$SHARED/clips/0.png loop ./encoder --score "$SHARED/kernels" --work work
    }
    score
    score
    (($(wc -l <runs) == 6))
    touch -d yesterday encoder
    score
    (($(wc -l <runs) == 12))
}

@test "an encoder that hangs, ignores the tables or leaves out a file is named" {
    encoder 'exec sleep 100'
    fails 1 "at QP 4 (the encoder's own tables): ./encoder timed out after 0.1 s" \
        loop ./encoder -o out --timeout 0.1 --threads 1
    encoder 'set -- "${@:1:4}" "" "$6"'
    fails 1 'the encoder does not load {tables}' loop ./encoder -o out
    encoder 'set -- "${@:1:5}" elsewhere'
    fails 1 'wrote nothing to {residuals}' loop ./encoder -o out
    encoder 'toy_encoder "$@"; truncate -s -1 "$3"; exit'
    fails 1 '{recon}: ' loop ./encoder -o out
    [[ ! -e out/toy.npy ]]
}

@test "wrong calls, and clips that cannot judge, are refused" {
    ARGUMENTS='{in} {out} {recon} {q} {residuals}' fails 2 'lacks {tables}' loop toy_encoder -o out
    fails 2 '--qps takes 2 to 16 numbers' loop toy_encoder -o out --qps 22
    fails 2 'need --clips' gft-design a.gftr --target vvc-lfnst -o out --rounds 2
    CLIPS=$SHARED/clips/0.png fails 1 '1 are too few' loop toy_encoder -o out
    cp "$SHARED/clips/0.png" copy.png
    fails 1 'copy.png: it is kept back, but has the same frames as' loop toy_encoder -o out --test copy.png
    cp -r "$SHARED/kernels" other
    jq '.scale = 64' "$SHARED/toy.json" >other/target.json
    fails 1 'other: the encoder would misread these tables: toy has scale 64, not 128' loop toy_encoder --score other
    [[ ! -e out ]]
}
