#!/usr/bin/env bats
# Stacks through gft-encode and gft-decode. stack_files.py makes the files.
# shellcheck disable=SC2154 # bats sets stderr

load helpers

FORMS=$BATS_FILE_TMPDIR/forms PLANES=$BATS_FILE_TMPDIR/planes ODD=$BATS_FILE_TMPDIR/odd

stack_files() {
    (cd "$BATS_FILE_TMPDIR" && "${PYTHON:-/usr/bin/python3}" "$BATS_TEST_DIRNAME/stack_files.py" "$@")
}

setup_file() {
    stack_files make
}

# The samples of a .npy file whose header has 128 bytes, as od's type.
samples() {
    tail -c +129 "$1" | od -An -v -t"$2" | jq -s .
}

@test "every form of .npy and TIFF comes back exactly, as NumPy and tifffile read it" {
    gft-encode "$FORMS" --stack -o coded --max-error 0 --quiet
    gft-decode coded -o arrays
    diff -r arrays "$PLANES"
    gft-decode coded -o tiffs --format tif
    stack_files check "$PWD/tiffs"
    gft-encode tiffs --stack -o again --max-error 0
    diff -r coded again
}

@test "libtiff's own compressions and layouts" {
    for options in "-c lzw:2" "-c packbits -r 2" "-c zstd -t -w 16 -l 16" "-c lzma -8" "-B -f lsb2msb"; do
        read -ra words <<<"$options"
        tiffcp "${words[@]}" "$FORMS/pages.tif" in.tif
        gft-encode in.tif --stack -o - --max-error 0 | gft-decode - -o - | cmp - "$PLANES/pages.npy"
    done
}

@test "a picture's missing tiles hold its no-data value too" {
    gft-encode "$FORMS/sparse-u1.tif" -o - --max-error 0 | gft-decode - -o - --format npy | cmp - "$PLANES/sparse-u1.npy"
}

@test "pipes give the same bytes as files" {
    gft-encode "$FORMS/interleaved.tif" --stack -o file.gft --across dct
    gft-decode file.gft -o file.tiff
    gft-encode <(cat "$FORMS/interleaved.tif") --stack -o - --across dct | cmp - file.gft
    gft-decode <(cat file.gft) -o - --format tif | cmp - file.tiff
}

@test "the JSON of a stack describes the file and what it decodes to" {
    gft-encode "$ODD/bands.npy" --stack -o out.gft --psnr 50 --peak 4095 --json >result.json
    gft-decode out.gft -o out.npy --json |
        jq -e '. == {width: 32, height: 24, planes: 8, shape: [8, 24, 32], type: "int16"}'
    jq -e --argjson bytes "$(wc -c <out.gft)" --argjson a "$(samples "$ODD/bands.npy" d2)" \
        --argjson b "$(samples out.npy d2)" '([range(6144) | $a[.] - $b[.] | fabs]) as $errors
        | (10 * (4095 * 4095 * 6144 / ($errors | map(. * .) | add) | log10)) as $psnr
        | .bytes == $bytes and .bpp == 8 * $bytes / 6144 and .peak == 4095 and .shape == [8, 24, 32]
          and .max_error == ($errors | max) and (.psnr - $psnr | fabs) < 1e-6
          and $psnr > 49.95 and $psnr < 50.5' result.json
}

@test "a stack's rate, its bound and the transform across it follow the options" {
    gft-encode "$ODD/bands.npy" --stack -o rate.gft --bpp 2 --across dct --json | jq -e '.bpp <= 2 and .bpp > 1.9'
    fails 1 "cannot reach --bpp 0.001" gft-encode "$ODD/bands.npy" --stack -o no.gft --bpp 0.001 --across dct
    gft-encode "$ODD/bands.npy" --stack -o bound.gft --max-error 3 --json | jq -e '.max_error == 3'
    gft-decode bound.gft -o bound.npy --json | jq -e '.max_error == 3'
    gft-encode "$ODD/bands.npy" --stack -o graph.gft
    gft-encode "$ODD/bands.npy" --stack -o none.gft --across none
    [ "$(wc -c <graph.gft)" -lt "$(wc -c <none.gft)" ]
    [ ! -e no.gft ]
}

@test "a bound that is too fine for floats names one that works" {
    fails 1 "0 is always possible" gft-encode "$ODD/floats.npy" --stack -o out.gft --max-error 1e-12
    [[ $stderr =~ "finest bound is "([^,]*) ]]
    gft-encode "$ODD/floats.npy" --stack -o out.gft --max-error "${BASH_REMATCH[1]}"
}

@test "a picture keeps a bound too" {
    crop 33x20 in.ppm
    gft-encode in.ppm -o exact.gft --max-error 0
    gft-decode exact.gft -o - --format ppm | tail -c 1980 | cmp - <(tail -c 1980 in.ppm)
    gft-encode in.ppm -o near.gft --max-error 2 --json | jq -e '.max_error == 2'
    gft-decode near.gft -o near.png
    [[ $(compare -metric PAE in.ppm near.png null: 2>&1 || true) == "514 "* ]]
    gft-decode exact.gft -o out.npy
    grep -aq "'|u1'.*(20, 33, 3)" out.npy
    cmp <(tail -c +129 out.npy) <(tail -c 1980 in.ppm)
}

@test "what is lost is said, and only lost samples are said under --quiet" {
    fails 0 "several pages; only the first is used without --stack" gft-encode "$FORMS/pages.tif" -o 1.gft --quiet
    fails 0 "dropped without --stack" gft-encode "$FORMS/interleaved-tiles.tif" -o 2.gft --quiet
    fails 0 "mask is dropped" gft-encode "$FORMS/reduced.tif" --stack -o 3.gft --max-error 0 --quiet
    fails 0 "slices that have no page of their own are dropped" gft-encode "$ODD/series.tif" --stack -o 9.gft --max-error 0 --quiet
    fails 0 "GeoTIFF georeferencing is dropped" gft-encode "$ODD/geo.tif" -o 4.gft
    fails 0 "dropped: GeoTIFF georeferencing, the no-data value" gft-encode "$ODD/geo.tif" --stack -o 5.gft
    fails 0 "dropped: OME-XML" gft-encode "$FORMS/ome.tif" --stack -o 6.gft --max-error 0
    [ -z "$(gft-encode "$ODD/geo.tif" --stack -o 7.gft --quiet 2>&1)" ]
    [ -z "$(gft-encode "$FORMS/shaped.tif" --stack -o 8.gft --max-error 0 2>&1 >/dev/null)" ]
}

@test "what cannot be a stack, or is one, is refused by name" {
    crop 8x8 in.png
    head -c -1 "$FORMS/u2.npy" >cut.npy
    head -c -1 "$FORMS/pages.tif" | head -c 700 >cut.tif
    head -c -1 "$FORMS/truncated.tif" >slices.tif
    while read -r file text; do
        fails 1 "$text" gft-encode "$file" --stack -o out.gft
    done <<END
$ODD/int32.npy its samples are int32; a stack holds
$ODD/float16.npy its samples are float16
$ODD/bool.npy its samples are bool
$ODD/complex64.npy complex numbers
$ODD/line.npy two axes or more
$ODD/uint32.tif its samples are uint32
$ODD/unlike.tif page 2 is 1x3x4 uint16
cut.npy cut short
cut.tif cut short
slices.tif should have 6 slices
in.png leave it out for a PNG
/dev/zero takes .npy and TIFF
END
    for file in u1.npy shaped.tif interleaved.tif; do
        fails 1 "only with --stack" gft-encode "$FORMS/$file" -o out.gft
    done
    fails 2 "--across needs --stack" gft-encode in.png -o out.gft --across dct
    fails 2 "only one of" gft-encode in.png -o out.gft --max-error 1 --psnr 40
    fails 2 "take one picture" gft-encode in.png -o out.gft --max-error 1 --residuals r.gftr
    gft-encode "$FORMS/u1.npy" --stack -o in.gft --max-error 0
    fails 1 "it is a stack, 3x5x7 uint8" gft-decode in.gft -o out.png
    head -c -1 in.gft >cut.gft
    fails 1 "damaged" gft-decode cut.gft -o out.npy
    [ "$(echo out* .gft*)" = "out* .gft*" ]
}

@test "the limit counts the samples of all planes" {
    for file in u1.npy zipped.tif; do
        fails 1 "3x5x7 is over the limit of 104 samples" gft-encode "$FORMS/$file" --stack -o in.gft --max-pixels 104
    done
    gft-encode "$FORMS/u1.npy" --stack -o in.gft --max-error 0 --max-pixels 105
    fails 1 "--max-pixels" gft-decode in.gft -o out.npy --max-pixels 104
    gft-decode in.gft -o out.npy --max-pixels 105
}

@test "a stack that cannot be written loses nothing" {
    gft-encode "$ODD/floats.npy" --stack -o in.gft --max-error 0
    fails 1 "/dev/full: cannot write: No space" gft-encode "$ODD/floats.npy" --stack -o /dev/full --max-error 0
    fails 1 "out.tif: cannot write: File too large" sh -c 'ulimit -f 1; exec gft-decode in.gft -o out.tif'
    [ "$(ls -A)" = in.gft ]
}

@test "OpenBLAS is loaded only to learn, and its absence is a clear error" {
    crop 8x8 in.png
    touch libopenblas.so.0
    export LD_LIBRARY_PATH=$PWD
    gft-encode in.png -o picture.gft
    gft-encode "$ODD/bands.npy" --stack -o dct.gft --across dct
    fails 1 "needs OpenBLAS" gft-encode "$ODD/bands.npy" --stack -o graph.gft
    [ "$(echo graph* .gft*)" = "graph* .gft*" ]
}

@test "a model of stacks is trained on files, folders and pipes, and fits only its own planes" {
    mkdir in
    cp "$ODD/bands.npy" "$ODD/floats.npy" in
    head -c 200 "$ODD/bands.npy" >in/cut.npy
    fails 0 "in/cut.npy: skipped" gft-train in --stack -o own.gftm --classes 2 --json
    jq -e '[.stacks, .skipped, .classes] == [2, 1, 2]' <<<"$output"
    gft-train <(cat in/bands.npy) in/floats.npy --stack -o piped.gftm --classes 2
    cmp own.gftm piped.gftm
    fails 1 "in/cut.npy: the .npy file is cut" gft-train in --stack -o no.gftm --strict
    fails 1 "u1.npy: it has 3 planes" gft-train in/bands.npy "$FORMS/u1.npy" --stack -o no.gftm
    fails 2 "--stack takes no" gft-train in --stack -o no.gftm --blocks 8

    gft-encode in/bands.npy --stack -m own.gftm -o own.gft
    gft-decode own.gft -m own.gftm -o out.npy
    id=$(gft-inspect own.gftm --json | jq -r '.id[8:]')
    gft-inspect own.gft --json | jq -e --arg id "$id" '.model == $id'
    fails 1 "another model ($id)" gft-decode own.gft -o no.npy
    fails 1 "3 planes, and own.gftm was trained on stacks of 8" gft-encode "$FORMS/u1.npy" --stack -m own.gftm -o no.gft
}

@test "gft-inspect finds the chain that a stack's planes form" {
    gft-train "$ODD/chain.npy" --stack -o chain.gftm --classes 1
    gft-inspect chain.gftm --json --npy arrays --png sheets --html page.html >facts.json
    jq -e '.planes == 6 and (.sets[0].classes[0].strongest_edges[:5] | map([.from, .to]) | sort)
           == [[0, 2], [0, 4], [1, 3], [1, 4], [3, 5]]' facts.json
    jq -e --argjson l "$(samples arrays/planes0-5_laplacian.npy f8)" '.sets[0].classes[0].strongest_edges[0]
        | .partial_correlation + $l[6 * .from + .to] / ($l[7 * .from] * $l[7 * .to] | sqrt) | fabs < 1e-9' facts.json
    samples arrays/planes0-5_basis.npy f8 | jq -e '.[:6] | map(. * . * 6 - 1 | fabs) | max < 1e-3'
    (($(identify -format %k sheets/planes0-5.png) > 100))
    grep -q 'data:image/png' page.html
    [[ $(gft-inspect chain.gftm) == *"The strongest edges of planes0-5"* ]]
    fails 1 "no set luma8" gft-inspect chain.gftm --set luma8
}

@test "gft-inspect finds a stack's one spectrum in its stream" {
    gft-encode "$ODD/bands.npy" --stack -o in.gft
    gft-inspect in.gft --json --npy arrays --png sheets |
        jq -e '[.without_transform, .sets[].classes[].use] | add - 1 | fabs < 1e-9'
    samples arrays/length8_basis.npy f8 | jq -e '.[7] / .[0] - 3 | fabs < 0.2'
    [ -s sheets/length8.png ]
    fails 1 "chunks are 0 to 0" gft-inspect in.gft --chunk 1
    gft-encode "$ODD/bands.npy" --stack -o none.gft --across none
    gft-inspect none.gft --json | jq -e '.sets == [] and .without_transform > 0.999'
    fails 1 "no transform across" gft-inspect none.gft --npy none
}

@test "gft-inspect accounts for every byte of a stack's stream" {
    gft-encode "$FORMS/f4.npy" --stack -o in.gft --max-error 0
    gft-inspect in.gft --json | jq -e --argjson bytes "$(wc -c <in.gft)" '.shape == [3, 5, 7]
        and .max_error == 0 and .model == null and (.bits | map(.bits) | add) == 8 * $bytes
        and (.bits[] | select(.part == "headers and checksum").bits) < 8 * 80'
    head -c -1 in.gft >cut.gft
    fails 1 "damaged" gft-inspect cut.gft
}
