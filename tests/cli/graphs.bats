#!/usr/bin/env bats
# Anyone's graphs, and the field's, through gft-train, gft-inspect and gft-learn.
# shellcheck disable=SC2154,SC2016 # bats sets stderr; jq expands its own variables

load helpers

setup_file() {
    export MODEL=$BATS_FILE_TMPDIR/ours.gftm PHOTO=$BATS_FILE_TMPDIR/photo.png
    crop 96x96 "$PHOTO" -colorspace Gray
    gft-train "$PHOTO" -o "$MODEL" --blocks 8,16 --classes 3,2 --rounds 2 --quiet
}

adapt() {
    gft-train "$PHOTO" --from "$MODEL" --rounds 2 --quiet --force -o new.gftm "$@"
}

# npy_numbers FILE: the values of an array of doubles, as a JSON list.
npy_numbers() {
    od -An -v -t f8 -j 128 "$1" | jq -s .
}

# same_vectors A B: each of the first class's first vectors in A is also among its vectors in B.
same_vectors() {
    { npy_numbers "$1" && npy_numbers "$2"; } | jq -es '. as [$a, $b] | all(range(4); . as $k |
        any(range(64); . as $m | [range(64) | $a[64 * $k + .] * $b[64 * $m + .]] | add | fabs > 0.9999))'
}

@test "bases and Laplacians go back under their own names, and are held fixed" {
    gft-train "$PHOTO" -o grid.gftm --blocks 8,16 --classes 3,2 --rounds 2 --structure 4 --quiet
    gft-inspect grid.gftm --npy grid >/dev/null
    gft-inspect "$MODEL" --npy arrays >/dev/null
    npy_numbers arrays/luma8_count.npy | jq -e 'length == 3 and add > 10'
    npy_numbers arrays/luma16_core_covariance.npy | jq -e 'length == 2 * 64 * 64'
    run ! same_vectors grid/luma8_basis.npy arrays/luma8_basis.npy

    # Of the two files for a set, the one that was changed counts.
    cp grid/luma8_laplacian.npy grid/luma16_core_basis.npy arrays
    adapt --bases arrays
    gft-inspect new.gftm --npy new --json | jq -e '.transform == "own" and .training_images == 2
        and all(.sets[0].classes[]; .density <= (64 + 224) / 4096 and .negative_edges == 0)'
    same_vectors grid/luma8_basis.npy new/luma8_basis.npy
    same_vectors grid/luma16_core_basis.npy new/luma16_core_basis.npy
    gft-encode "$PHOTO" -m new.gftm -o photo.gft --step 8 --json | jq -e '.psnr > 37'
}

@test "the docs' round trip through R gives the KLT of each class's own covariance" {
    needs_program Rscript
    gft-inspect "$MODEL" --set luma8 --npy arrays >/dev/null
    Rscript "$ROOT/docs/examples/bases.R"
    adapt --bases mine
    gft-inspect new.gftm --set luma8 --npy new >/dev/null
    same_vectors mine/luma8_basis.npy new/luma8_basis.npy
    run ! same_vectors mine/luma8_basis.npy arrays/luma8_leaned.npy
}

@test "a folder of the wrong bases names the file, the class and the cause" {
    gft-inspect "$MODEL" --npy arrays >/dev/null
    mkdir mine
    fails 2 "--bases needs --from" gft-train "$PHOTO" --bases mine -o new.gftm
    fails 1 "missing: cannot be opened" adapt --bases missing
    fails 1 "no file such as luma8_laplacian.npy" adapt --bases mine
    cp arrays/luma16_basis.npy mine
    fails 1 "go in luma16_core_basis.npy" adapt --bases mine
    mv mine/luma16_basis.npy mine/luma8_basis.npy
    fails 1 "luma8_basis.npy: its shape is 2 x 256 x 256, but the classes of luma8 need 3 x 64 x 64" adapt --bases mine
    cp arrays/luma8_covariance.npy mine/luma8_basis.npy
    fails 1 "luma8_basis.npy: luma8 class 0: the basis is not orthonormal" adapt --bases mine --threads 1
    rm mine/luma8_basis.npy
    cp arrays/luma8_basis.npy mine/luma8_laplacian.npy
    fails 1 "luma8_laplacian.npy: luma8 class 0: the Laplacian is not symmetric" adapt --bases mine --threads 1
    [[ ! -e new.gftm ]]
}

@test "a model without covariances says that they are rebuilt" {
    gft-inspect builtin --set chroma4 --npy arrays --json 2>notes | jq -e '.covariances == false'
    grep -q 'rebuilt from its bases' notes
    npy_numbers arrays/chroma4_covariance.npy | jq -e '.[0] > 0'
}

@test "every solver trains, on the edges that it is given" {
    local options=("$PHOTO" --blocks 4 --classes 2 --rounds 2 --quiet --json --force -o new.gftm)
    for solver in glasso ddgl gl-sigrep cgl; do
        gft-train "${options[@]}" --solver $solver | jq -e '.edges >= 15 and .ties < 0.5'
        gft-encode "$PHOTO" -m new.gftm -o photo.gft --step 8 --json --force | jq -e '.psnr > 37'
    done
    gft-train "${options[@]}" --structure 4 --solver cgl | jq -e '.edges == 24'
    gft-train "${options[@]}" --structure 8 | jq -e '.edges > 24 and .edges <= 42'
    awk 'BEGIN { for (i = 0; i < 256; i++) printf "%d%s", i % 17 == 1 && i < 137, i % 16 < 15 ? "," : "\n" }' >mask.csv
    gft-train "${options[@]}" --structure mask.csv | jq -e '.edges > 0 and .edges <= 8'
    fails 1 "mask.csv: the edges do not join" gft-train "${options[@]}" --structure mask.csv --solver cgl
    fails 1 "mask.csv: its 16 rows match" gft-train "${options[@]}" --structure mask.csv --blocks 8
    fails 2 "--structure needs --solver" gft-train "${options[@]}" --structure 4 --solver glasso
    fails 2 "--structure takes 4, 8 or a file" gft-train "${options[@]}" --structure 6
}

@test "graphs without edges get the DCT's coding gain, and their ties are reported" {
    gft-train "$PHOTO" --blocks 4 --classes 2 --rounds 2 --rho 10 -o new.gftm --json 2>warned |
        jq -e '.edges == 0 and .ties == 15 / 16'
    grep -q 'tied eigenvalues leave 94%' warned
    gft-inspect new.gftm --set luma4 --json | jq -e 'all(.sets[0].classes[];
        .ties == 15 and (.coding_gain - .dct_gain | fabs < 1e-3) and .klt_gain > .coding_gain + 0.05)'
}

@test "gft-learn takes a grid of any width, or a mask" {
    awk 'BEGIN { for (i = 0; i < 36; i++) printf "%g%s", 0.9 ^ (i % 6 != int(i / 6)), i % 6 < 5 ? "," : "\n" }' >S.csv
    local options=(--cov S.csv --rho 0 -o L.csv --force --json)
    gft-learn "${options[@]}" --structure 4 --width 3 | jq -e '.solver == "ggl" and .edges == 7 and .gap < 1e-6'
    gft-learn "${options[@]}" --structure 8 --width 3 --solver cgl | jq -e '.edges == 11'
    cp L.csv mask.csv
    gft-learn "${options[@]}" --structure mask.csv --solver cgl | jq -e '.edges == 11'
    printf '0,1\n1,0\n' >mask.csv
    fails 1 "mask.csv: has 2 rows, but S.csv has 6" gft-learn "${options[@]}" --structure mask.csv
}
