#!/usr/bin/env bats
# gft-train, on images and on samples.
# shellcheck disable=SC2154 # bats sets stderr

load helpers

SMALL=(--blocks 8 --classes 4 --rounds 2)

# works MODEL: it codes a photograph to about the quality that the step promises.
works() {
    crop 64x48 probe.ppm
    gft-encode probe.ppm -m "$1" -o probe.gft --step 8 --force --json | jq -e '.psnr > 37'
    gft-decode probe.gft -m "$1" -o probe.png --force
}

@test "learned classes beat one DCT on a picture that they never saw" {
    local options=("$IMAGES/train/astronaut.png" --blocks 8 --predict dc --rounds 4 --quiet)
    gft-train "${options[@]}" --classes 16 -o learned.gftm
    gft-train "${options[@]}" --classes 1 --transform dct -o dct.gftm
    gft-eval "$IMAGES/score/camera.png" -m learned.gftm -m dct.gftm --against none --json |
        jq -e '.comparisons[0].bd_rate < -1'
}

@test "every prior, solver and control gives a model that the codec can use" {
    crop 96x96 photo.png
    printf '0.25\n%.0s' {1..16} >flat.csv
    for option in --prior={none,dct:3,adst:2,givens:2,flat.csv} --solver=proj-lasso \
        --transform={dct,klt} --predict=dc --augment=all; do
        gft-train photo.png --blocks 4 --classes 2 --rounds 2 "$option" -o "$option.gftm" --quiet
        works "./$option.gftm"
    done
    for model in ./*.gftm; do gft-inspect "$model" --json | jq .id; done | sort -u >ids
    [[ $(wc -l <ids) -eq 10 ]]
}

@test "format 1 is still trained for a prior that needs it, and is adapted and encoded with" {
    crop 64x64 photo.png
    printf '0.1767766952966369\n%.0s' {1..32} >path.csv
    gft-train photo.png --blocks 4,32 --classes 2 --rounds 2 --prior path.csv -o old.gftm 2>warned
    grep -q "path.csv: .*older format" warned
    gft-train photo.png --from old.gftm --rounds 2 -o adapted.gftm --quiet
    works adapted.gftm
    gft-inspect adapted.gftm --json | jq -e '.format == 1 and .sets[1].separable'
    [[ $(od -An -tu1 -j4 -N1 probe.gft) -eq 1 ]]
}

@test "a flat image, a tiny one and too many classes give a working model, and a warning" {
    convert -size 64x64 xc:grey flat.png
    crop 1x1 tiny.png
    crop 40x40 few.png
    for image in flat tiny few; do
        run -0 gft-train $image.png --blocks 4,32 --classes 40,2 --rounds 3 -o $image.gftm
        [[ $output == *'got too few blocks'* && $output == *'corpus is too small'* ]]
        works $image.gftm
    done
}

@test "adapting pays on images that were kept back" {
    crop 160x128 photo.png
    gft-train photo.png "${SMALL[@]}" -o base.gftm --quiet
    mkdir bricks
    convert "$IMAGES/train/brick.png" -crop 512x86 +repage bricks/%d.png
    gft-train bricks --from base.gftm --rounds 3 -o adapted.gftm --json --quiet |
        jq -e '.images == 5 and .holdout.scored == 1 and .holdout.bd_rate < -5'
    fails 1 'adapting cannot change them' gft-train bricks --from base.gftm --classes 9 -o x.gftm
}

@test "the score of the images kept back is gft-eval's, with an interval from two on" {
    mkdir tiles
    convert "$IMAGES/train/brick.png" -crop 96x384+0+0 +repage -crop 96x96 +repage tiles/%d.png
    gft-train tiles "${SMALL[@]}" --holdout 1 -o one.gftm --json --quiet |
        jq -e '.holdout | .bd_rate != null and .bd_rate_low == null and .bd_rate_high == null'
    gft-train tiles "${SMALL[@]}" --holdout 2 -o two.gftm --json --quiet >report
    gft-eval tiles/[02].png -m two.gftm -m builtin --against none --json --quiet >scores
    jq -e --slurpfile scores scores '.holdout as $own | $scores[0].comparisons[0] |
        (.bd_rate - $own.bd_rate | fabs) < 0.01 and
        $own.bd_rate_low <= .bd_rate_interval[0] and $own.bd_rate_high >= .bd_rate_interval[1]' report
}

@test "images are shifted by default, unless they line up" {
    convert "$IMAGES/train/brick.png" -crop 64x64+0+0 +repage a.png
    convert a.png -blur 0x0.7 near.png
    convert "$IMAGES/train/brick.png" -crop 64x64+200+230 +repage far.png
    for other in near far; do
        gft-train a.png $other.png "${SMALL[@]}" -o $other.gftm --quiet
        gft-inspect $other.gftm --json
    done | jq -se 'map(.trained_with | split(" ")[-1]) == ["none", "shift"]'
}

@test "a model of grey images sheds its chroma, codes colour, and regains chroma from colour" {
    crop 64x64 photo.png
    convert photo.png -colorspace Gray -crop 32x32+0+0 +repage grey.png
    gft-train grey.png --from builtin --rounds 1 -o grey.gftm --quiet
    gft-train photo.png --from grey.gftm --rounds 1 -o colour.gftm --quiet
    [ "$(stat -c %s grey.gftm)" -lt 3300000 ]
    for model in grey colour; do
        gft-encode photo.png -m $model.gftm -o $model.gft --step 8 --quiet
        gft-decode $model.gft -m $model.gftm -o $model.ppm --quiet
    done
    [ "$(stat -c %s colour.gft)" -lt "$(stat -c %s grey.gft)" ]
    # In each layer, some class got no blocks and is still the built-in model's.
    for set in luma8 chroma8; do
        for model in builtin colour.gftm; do gft-inspect $model --set $set --json; done |
            jq -se 'map([.sets[0].classes[].spectrum]) | transpose | any(.[0] == .[1]) and all(.[1])'
    done

    gft-train grey.png "${SMALL[@]}" -o seeded.gftm --quiet
    gft-train photo.png --from seeded.gftm --rounds 2 -o grown.gftm --quiet
    for model in seeded grown; do gft-inspect $model.gftm --set chroma8 --json; done |
        jq -se 'map(.sets[0].classes | length) == [1, 4]'
}

@test "an unreadable image is skipped and counted, unless --strict" {
    mkdir corpus
    crop 64x64 corpus/good.png
    head -c 900 corpus/good.png >corpus/cut.png
    run -0 --separate-stderr gft-train corpus "${SMALL[@]}" -o m.gftm --json
    [[ $stderr == *cut.png*skipped* ]]
    jq -e '.images == 1 and .skipped == 1' <<<"$output"
    fails 1 cut.png gft-train corpus "${SMALL[@]}" -o strict.gftm --strict
    [[ ! -e strict.gftm ]]
}

@test "bad calls and files get one line and leave nothing" {
    crop 32x32 photo.png
    mkdir empty
    echo words >notes.png
    fails 2 'no output' gft-train photo.png
    fails 2 'no images' gft-train -o m.gftm
    fails 2 --blocks gft-train photo.png -o m.gftm --blocks 5
    fails 2 --classes gft-train photo.png -o m.gftm --classes 257
    fails 2 --rho gft-train photo.png -o m.gftm --rho -1
    fails 2 --labels gft-train photo.png -o m.gftm --labels photo.png
    fails 1 missing.png gft-train missing.png -o m.gftm
    fails 1 empty gft-train empty -o m.gftm
    fails 1 notes.png gft-train notes.png -o m.gftm
    fails 1 photo.png gft-train photo.png --from photo.png -o m.gftm
    fails 1 nowhere/m.gftm gft-train photo.png -o nowhere/m.gftm
    fails 1 photo.png gft-train photo.png -o photo.png --force
    fails 1 notes.png gft-train --samples notes.png -o m.gftm
    [[ $(echo *) == 'empty notes.png photo.png' ]]
}

@test "dumped blocks train a model, in which class k is label k" {
    crop 256x192 photo.png
    gft-train photo.png "${SMALL[@]}" -o first.gftm --quiet
    gft-encode photo.png -m first.gftm -o photo.gft --dump-blocks blocks.npy --dump-labels labels.npy
    gft-train --samples blocks.npy --labels labels.npy -o labelled.gftm --quiet
    gft-inspect photo.gft -m first.gftm --json | jq -c '[.sets[0].classes[]]' >counts
    gft-inspect labelled.gftm --json | jq -c '[.sets[0].classes[].training_blocks | select(. > 0)]' | cmp - counts
    gft-train --samples blocks.npy --classes 3 -o found.gftm --quiet
    works found.gftm
    echo 0 1 >two.csv
    fails 1 'labels for 768 blocks' gft-train --samples blocks.npy --labels two.csv -o m.gftm
}

@test "deep images that use few of their levels train as 8-bit ones do" {
    convert "$IMAGES/train/brick.png" -crop 256x128 +repage -delete 6-7 -depth 16 -evaluate divide 128 %d.pgm
    gft-train ./*.pgm "${SMALL[@]}" -o dim.gftm --json --quiet | jq -e '.holdout.scored == 1'
    gft-inspect dim.gftm --set luma8 --json | jq -e '[.sets[0].classes[].training_blocks] | min > 20'
}

@test "under PMIx, a rank does not train alone" {
    crop 32x32 photo.png
    PMIX_RANK=0 SLURM_STEP_NUM_TASKS=1 gft-train photo.png "${SMALL[@]}" -o alone.gftm
    [[ $(<"$GFT_BUILD/mpi.setting") == '' ]] || skip "this build has MPI"
    PMIX_RANK=1 SLURM_STEP_NUM_TASKS=2 fails 1 'has no MPI' gft-train photo.png -o m.gftm
    PMIX_RANK=1 fails 1 'has no MPI' gft-train photo.png -o m.gftm
}
