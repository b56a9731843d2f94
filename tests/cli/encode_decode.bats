#!/usr/bin/env bats
# gft-encode and gft-decode as commands.
# shellcheck disable=SC2154 # bats sets stderr

load helpers

psnr() {
    compare -precision 12 -metric PSNR "$1" "$2" null: 2>&1 || true
}

@test "every program follows the common options" {
    for program in "$GFT_BUILD"/bin/gft-*; do
        [[ $("$program" --version) == "${program##*/} "[0-9]* ]]
        help=$("$program" --help)
        for option in json quiet threads force; do
            [[ $help == *--$option* ]]
        done
        fails 2 "--no-such-option" "$program" --no-such-option
        fails 2 "--threads: '-1'" "$program" --threads -1
        fails 2 "--help" "$program"
    done
}

@test "the JSON describes the file and the decoded picture" {
    crop 41x23 in.png
    gft-encode in.png -o out.gft --step 10 --json >result.json
    gft-decode out.gft -o out.png --json | jq -e '. == {width: 41, height: 23, channels: 3, max_value: 255}'
    jq -e --argjson bytes "$(wc -c <out.gft)" --argjson psnr "$(psnr in.png out.png)" \
        '.bytes == $bytes and .bpp == 8 * $bytes / (41 * 23) and (.step - 10 | fabs) < 0.1
         and (.psnr - $psnr | fabs) < 1e-4' result.json
}

@test "each target is met, or reported" {
    crop 96x64 in.ppm
    gft-encode in.ppm -o psnr.gft --psnr 36 --json | jq -e '(.psnr - 36 | fabs) <= 0.05'
    gft-encode in.ppm -o bpp.gft --bpp 2 --json | jq -e '.bpp <= 2 and .bpp >= 1.98'
    gft-encode in.ppm -o low.gft -q 20
    gft-encode in.ppm -o high.gft -q 80
    [ "$(wc -c <low.gft)" -lt "$(wc -c <high.gft)" ]
    fails 1 "in.ppm: cannot reach --bpp 0.001" gft-encode in.ppm -o none.gft --bpp 0.001
    [ ! -e none.gft ]
}

@test "wrong calls are named" {
    fails 2 "no output" gft-encode in.png
    fails 2 "out.gft: only one input" gft-encode in.png out.gft
    fails 2 "--output needs a value" gft-encode in.png -o
    fails 2 "--output: the value is empty" gft-encode in.png -o ''
    fails 2 "--strip takes no value" gft-encode in.png -o out --strip=1
    fails 2 "only one of" gft-encode in.png -o out -q 50 --step 8
    for value in 0 nan inf 8x 1,5 1/0 2000; do
        fails 2 "--step: '$value' is not a number from" gft-encode in.png -o out --step "$value"
    done
    fails 2 "--effort: '1.5'" gft-encode in.png -o out --effort 1.5
    fails 2 "--max-pixels: '-1'" gft-decode in.gft -o out --max-pixels -1
    fails 2 "--cpu: 'mmx' is not one of" gft-decode in.gft -o out --cpu mmx
    fails 2 "out.jpg: the extension" gft-decode in.gft -o out.jpg
    [ -z "$(ls -A)" ]
}

@test "bad files are named" {
    crop 16x16 in.png
    gft-encode in.png -o in.gft
    head -c 300 in.png >cut.png
    touch empty
    for program in gft-encode gft-decode; do
        fails 1 "missing: cannot read: No such file" "$program" missing -o out
        fails 1 "two?lines: cannot read" "$program" $'two\nlines' -o out
        fails 1 "empty: the file is empty" "$program" empty -o out
        fails 2 ". is a folder, so -o must name one" "$program" . -o -
        fails 1 "in.png: not a gft model" "$program" in.gft -m in.png -o out
        fails 1 "no/out: cannot write: No such file" "$program" in.png -o no/out
        fails 1 ".: is a folder" "$program" in.png -o . --force
    done
    fails 1 "cut.png: damaged PNG: the file is cut short" gft-encode cut.png -o out
    fails 1 "in.png: not a gft stream" gft-decode in.png -o out
    fails 1 "out.pgm: PGM cannot hold" gft-decode in.gft -o out.pgm
    [ "$(ls -A)" = $'cut.png\nempty\nin.gft\nin.png' ]
}

@test "pipes and awkward names give the same bytes" {
    crop 20x12 in.ppm
    gft-encode in.ppm -o file.gft
    gft-decode file.gft -o file.ppm
    gft-encode - -o - --json <in.ppm 2>result.json | cmp - file.gft
    jq -e .bytes result.json
    gft-encode <(cat in.ppm) -o /dev/stdout | gft-decode - -o - --format ppm | cmp - file.ppm
    cp in.ppm './-é a.JPG'
    gft-encode -o -b.gft -- '-é a.JPG'
    gft-decode ./-b.gft -o 'é b.PPM'
    cmp 'é b.PPM' file.ppm
    mkfifo pipe
    gft-decode file.gft -o pipe &
    [ "$(identify -format %m - <pipe)" = PNG ]
    wait $!
    [ -p pipe ]
}

@test "a file written in strips equals one written whole" {
    crop 9x150 colour.ppm
    convert colour.ppm -colorspace Gray -depth 16 grey.pgm
    for pair in colour.ppm:ppm colour.ppm:pam grey.pgm:pgm grey.pgm:ppm; do
        gft-encode "${pair%:*}" -o in.gft --force
        gft-decode in.gft -o "out.${pair#*:}" --force
        gft-decode in.gft -o - --format "${pair#*:}" | cmp - "out.${pair#*:}"
    done
}

@test "16 bits keep their depth, and alpha is exact unless it has a step" {
    crop 48x32 in.png -depth 16 -resize 50% \( +clone -colorspace Gray \) -alpha off \
        -compose CopyOpacity -composite
    gft-encode in.png -o exact.gft --step 1/256
    gft-decode exact.gft -o out.png
    compare -metric AE -fuzz 3 in.png out.png null:
    gft-encode in.png -o exact.gft --force
    gft-decode exact.gft -o out.pam
    compare -metric AE -channel A in.png out.pam null:
    gft-encode in.png -o lossy.gft --alpha-step 8
    [ "$(wc -c <lossy.gft)" -lt "$(wc -c <exact.gft)" ]
    fails 0 "out.ppm: alpha is dropped" gft-decode exact.gft -o out.ppm
}

colour_chunks() {
    { grep -Eao 'gAMA|cHRM|iCCP' "$1" || (($? == 1)); } | sort -u | xargs
}

@test "gamma, chromaticities and the profile survive unless they are stripped" {
    crop 8x8 gamma.png
    cp "$ROOT/tests/fuzz/seeds/image/palette.png" profile.png
    [ "$(colour_chunks gamma.png) $(colour_chunks profile.png)" = "cHRM gAMA iCCP" ]
    for file in gamma.png profile.png; do
        gft-encode "$file" -o - | gft-decode - -o kept.png --force
        gft-encode "$file" -o - --strip | gft-decode - -o bare.png --force
        [ "$(colour_chunks kept.png)" = "$(colour_chunks "$file")" ]
        [ -z "$(colour_chunks bare.png)" ]
    done
    gft-encode profile.png -o in.gft
    fails 1 "--max-metadata" gft-decode in.gft -o out.png --max-metadata 131
    gft-decode in.gft -o out.png --max-metadata 132
}

@test "dumped blocks are the residuals, in pixel levels" {
    # Nothing predicts white noise, so its residuals keep its deviation.
    convert -seed 1 -size 67x64 xc: -fx '0.5 + (rand() - 0.5) / 4' -depth 8 in.pgm
    gft-train in.pgm -o 4.gftm --blocks 4 --classes 2 --predict dc --transform dct --rounds 1
    gft-encode in.pgm -m 4.gftm -o out.gft --step 4 --dump-blocks blocks.npy --dump-labels labels.npy
    gft-encode in.pgm -m 4.gftm -o - --step 4 | cmp - out.gft
    grep -Eaq "'<f4'.*\(256, ?4, ?4" blocks.npy
    tail -c $((256 * 64)) blocks.npy | od -An -v -tf4 |
        jq -se --argjson deviation "$(identify -format '%[fx:255 * standard_deviation]' in.pgm)" \
            'map(. * .) | add / length | sqrt / $deviation | . > 0.95 and . < 1.15'
    tail -c $((256 * 4)) labels.npy | od -An -v -td4 | jq -se 'unique - [0, 1] == []'
    gft-train --samples blocks.npy --labels labels.npy -o again.gftm

    fails 1 "no blocks of size 8" gft-encode in.pgm -m 4.gftm -o new.gft --dump-blocks b --dump-size 8
    fails 2 "need --dump-blocks" gft-encode in.pgm -o new.gft --dump-labels l
    fails 1 "two outputs" gft-encode in.pgm -m 4.gftm -o new.gft --dump-blocks new.gft
    [ ! -e new.gft ]
}

@test "a wrong model, a damaged model and a damaged stream have their own messages" {
    crop 16x16 in.png
    gft-train in.png -o own.gftm --blocks 4 --classes 1 --transform dct --rounds 1
    gft-encode in.png -m own.gftm -o own.gft
    gft-encode in.png -o builtin.gft
    head -c -1 own.gftm >cut.gftm
    head -c -1 own.gft >cut.gft
    fails 1 "own.gft: the stream was made with another model" gft-decode own.gft -o out.ppm
    [[ $stderr =~ "another model ("([0-9a-f]{8})"), not with the built-in one ("([0-9a-f]{8}) ]]
    own=${BASH_REMATCH[1]} builtin=${BASH_REMATCH[2]}
    [[ $(gft-inspect own.gftm) == *"$own"* ]]
    fails 1 "($builtin), not with own.gftm ($own)" gft-decode builtin.gft -m own.gftm -o out
    fails 1 "cut.gftm: the model is damaged" gft-decode own.gft -m cut.gftm -o out
    fails 1 "cut.gft: the stream is damaged" gft-decode cut.gft -m own.gftm -o out
    [ "$(echo out* .gft*)" = "out* .gft*" ]
    gft-decode own.gft -m - -o out <own.gftm
}

@test "the limit on pixels is exact" {
    crop 10x10 in.png
    fails 1 "--max-pixels" gft-encode in.png -o in.gft --max-pixels 99
    gft-encode in.png -o in.gft --max-pixels 100
    fails 1 "--max-pixels" gft-decode in.gft -o out.png --max-pixels 99
    gft-decode in.gft -o out.png --max-pixels 100
}

@test "neither program loads a BLAS, nor the decoder an image reader" {
    run -1 grep -E 'blas|lapack' <(ldd "$GFT_BUILD"/bin/gft-{en,de}code)
    run -1 grep -E 'tiff|jpeg|exif' <(ldd "$GFT_BUILD"/bin/gft-decode)
}

@test "the default follows the levels in use, and --peak moves only the PSNR" {
    crop 96x64 dim.pgm -depth 16 -evaluate divide 128
    gft-encode dim.pgm -o dim.gft --json >plain.json
    jq -e '.peak == 65535 and .range < 512 and .range_psnr > 32 and .range_psnr < 45' plain.json
    gft-encode dim.pgm -o peak.gft --peak 511 --json >peak.json
    cmp dim.gft peak.gft
    jq -se '.[0].psnr - .[1].psnr | . > 42.15 and . < 42.17' plain.json peak.json
    gft-encode dim.pgm -o target.gft --peak 511 --psnr 40 --json | jq -e '.psnr > 39.95 and .psnr < 40.05'
}

@test "what is too wide to decode is not encoded" {
    { echo P5 70000 1 255 && head -c 70000 /dev/zero; } >line.pgm
    fails 1 "counts as 6720000" gft-encode line.pgm -o line.gft --max-pixels 6719999
    gft-encode line.pgm -o line.gft --max-pixels 6720000 --effort 1
    fails 1 "counts as 6720000" gft-decode line.gft -o back.pgm --max-pixels 6719999
    gft-decode line.gft -o back.pgm --max-pixels 6720000
}

@test "--residuals writes records that tile the picture" {
    crop 64x64 in.png
    gft-encode in.png -o in.gft --residuals in.gftr
    blocks=$(gft-inspect in.gft --json | jq '[.sets[] | select(.name | startswith("luma")).blocks] | add')
    [ "$(head -c 7 in.gftr)" = GFTRES2 ]
    [ "$(wc -c <in.gftr)" -eq $((8 + 16 * blocks + 2 * 64 * 64)) ]
    fails 1 nowhere/r.gftr gft-encode in.png -o other.gft --residuals nowhere/r.gftr
    [ ! -e other.gft ]
}
