#!/usr/bin/env bats
# gft-eval --stack.
# shellcheck disable=SC2016 # jq expands its own variables

load helpers
load eval

# bands FILE: four 48x32 planes of 16 bits that differ in gain, and use few of their levels.
bands() {
    crop 48x32 plane.pgm -colorspace Gray
    for gain in 0.02 0.05 0.03 0.06; do
        convert plane.pgm -depth 16 -evaluate multiply $gain "band$gain.pgm"
    done
    convert band0.0{2,5,3,6}.pgm -depth 16 "$1"
}

@test "a point is that of gft-encode's file, in bits a sample, with the range as the peak" {
    bands a.tif
    holds '[.comparisons[] | .test + ">" + .anchor] == ["graph>klt", "graph>dct", "graph>none"] and
        .comparisons[2].bd_rate < -10 and (.images[0] | .frames == 4 and .type == "uint16")' a.tif --stack --html page.html
    gft-encode a.tif --stack --across dct -o a.gft --effort 1 --json \
        --step "$(jq '.codecs[2].curves[0].points[3].setting' result.json)" >encoded.json
    jq -es '.[1] as $file | .[0].images[0].peak == $file.peak and (.[0].codecs[2].mean[3] |
        .bytes == $file.bytes and .bpp == 8 * .bytes / (4 * 48 * 32) and (.psnr - $file.psnr | fabs < 1e-9))' \
        result.json encoded.json
}

@test "other programs get the raw planes, and are scored on what they give back" {
    bands a.tif
    options=(a.tif --stack --across none --steps 1 --encode 'x=sh -c cat {q}' --settings x=1)
    holds '.codecs[1].mean[0] | .bpp == 16 and .psnr == "inf"' "${options[@]}" --decode x=cat
    fails 1 'as many bytes' gft-eval "${options[@]}" --decode 'x=head -c 100' --quiet
    fails 2 'needs --stack' gft-eval a.tif --across dct
    fails 2 'PSNR alone' gft-eval a.tif --stack --metric ssim
    fails 2 'take jpeg2000' gft-eval a.tif --stack --against avif
    convert -size 8x8 xc:gray xc:gray flat.tif
    fails 1 'flat.tif: its samples have no range' gft-eval flat.tif --stack
    needs_program opj_compress
    holds '.codecs[1].mean[0].psnr - 40 | fabs < 1.5' a.tif --stack --across dct --steps 1 --against jpeg2000 --settings jpeg2000=40
}
