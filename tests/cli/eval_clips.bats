#!/usr/bin/env bats
# gft-eval on y4m and raw YUV, and on codecs that read only those.
# shellcheck disable=SC2154,SC2016,SC2030,SC2031 # bats sets stderr; jq and sh expand their own variables; each test sets its own codec

load helpers
load eval

# bytes COUNT TEXT: the text, with its escapes, so many times.
bytes() {
    local format=${2//%/%%}
    # shellcheck disable=SC2046,SC2059 # each number prints the format once
    printf "$format%.0s" $(seq "$1")
}

# flat Y CB CR [CHROMA_SAMPLES]: the planes of a 4x4 frame.
flat() {
    bytes 16 "$1" && bytes "${4:-4}" "$2" && bytes "${4:-4}" "$3"
}

# photo FILE: two 48x32 frames of 4:2:0 at 50 Hz, in y4m or raw.
photo() {
    [[ $1 == *.yuv ]] || echo 'YUV4MPEG2 W48 H32 F50:1 C420mpeg2'
    for turn in 0 180; do
        [[ $1 == *.yuv ]] || echo FRAME
        for plane in 48x32 24x16 16x24; do crop $plane gray:- -rotate $turn -depth 8; done
    done
} >"$1"

# answers FILE: the options of a codec whose decoder writes that file, whatever it is given.
answers() {
    codec=(--encode 'x=echo {q}' --decode "x=cp $1 {out.${1##*.}}" --settings x=1)
}

psnrs='def db(peak; error): 20 * (peak / error | log10); def near(x): . - x | fabs < 1e-9;
    .codecs[0].mean[0]'

@test "each plane's PSNR is the mean over the frames, and they are weighed 6:1:1" {
    { flat d d d && flat d d d; } >a_4x4.yuv
    { flat e f h && flat f f h; } >back.yuv
    answers back.yuv
    holds "$psnrs"' | ((db(255; 1) + db(255; 2)) / 2) as $y | (.psnr_y | near($y)) and
        (.psnr_cb | near(db(255; 2))) and (.psnr_cr | near(db(255; 4))) and .bpp == 16 / 32 and
        (.psnr_ycbcr | near((6 * $y + db(255; 2) + db(255; 4)) / 8)) and
        (.psnr | near((db(255; 2) + db(255; 6 | sqrt)) / 2))' a_4x4.yuv "${codec[@]}"
    jq -e '.metric == "psnr_ycbcr" and (.images[0] | .frames == 2 and .format == "420p8")' result.json
    { flat d d d && flat f d d; } >back.yuv
    holds "$psnrs"' | (.psnr_y | near((db(255; 0.25) + db(255; 2)) / 2)) and .psnr_cb == "inf"' \
        a_4x4.yuv "${codec[@]}"
}

@test "10 bits, 4:4:4 and 4:0:0 are read, as are a decoder's deeper samples and blank chroma" {
    { printf 'YUV4MPEG2 W4 H4 C444p10\nFRAME\n' && flat '\0\2' '\0\2' '\0\2' 16; } >deep.y4m
    flat '\3\2' '\1\2' '\377\1' 16 >back.yuv
    answers back.yuv
    holds "$psnrs"' | (.psnr_y | near(db(1023; 3))) and (.psnr_cr | near(db(1023; 1)))' \
        deep.y4m "${codec[@]}"
    holds "$psnrs"' | .psnr_y | near(db(1020; 3))' deep.y4m "${codec[@]}" --peak 1020
    bytes 16 '\200' >grey.yuv
    flat '\3\2' '\0\2' '\0\2' >back.yuv
    holds "$psnrs"' | (.psnr_ycbcr | near(db(1020; 3))) and .psnr_cb == null' \
        grey.yuv --size 4x4 --format gray "${codec[@]}"
}

@test "a command learns the frames' shape, from the header, the name or the options" {
    photo a.y4m
    photo b_48x32_25.yuv
    head -c 4608 /dev/zero >c_48x16_60fps_10bit_444.yuv
    script coder 'echo "$1" >>seen; cat "$2"'
    codec=(--encode 'x=./coder "{width} {height} {depth} {chroma} {frames} {fps} {q}" {in.yuv}'
        --decode x=cat --settings x=7 --threads 1)
    holds '.codecs | length == 1 and (.[0].curves | all(.points[0].psnr == "inf") and
        .[0].fingerprint == .[1].fingerprint)' . "${codec[@]}"
    holds '.codecs[0].mean[0].bpp == 8' a.y4m "${codec[@]}" --frames 1 --grey
    printf '%s 7\n' '48 32 8 420 2 50' '48 32 8 420 2 25' '48 16 10 444 1 60' '48 32 8 400 1 50' | diff - seen
}

@test "a model codes a grey frame as it codes that picture" {
    crop 48x32 a.pgm -colorspace Gray
    convert a.pgm gray:a_48x32_400.yuv
    gft-eval a.pgm --effort 1 --against none --json >picture.json
    holds '.comparisons[0] | all(.bd_rate, .metrics.ssim.bd_rate; fabs < 1e-9)' a_48x32_400.yuv \
        -m builtin --anchor picture.json
}

@test "a table in kbps is matched to clips by the start of their names" {
    photo Mall_48x32_50.yuv
    holds '.codecs[0].mean[0].psnr_cb > 38' Mall_48x32_50.yuv --html page.html
    jq -r '"sequence,kbps,psnr_y,psnr_u,psnr_v", (.codecs[0].mean[] |
        "Mall,\(.bytes * 8 / 2 * 50 / 1000 * 2),\(.psnr_y),\(.psnr_cb),\(.psnr_cr)")' result.json >twice.csv
    holds '.comparisons[0] | [.bd_rate, .per_image[0].metrics.psnr_cr.bd_rate] | all(. + 50 | fabs < 1e-6)' \
        Mall_48x32_50.yuv -m builtin --anchor twice.csv
    mv Mall_48x32_50.yuv Mall_48x32.yuv
    fails 1 'has no frame rate' gft-eval Mall_48x32.yuv --anchor twice.csv --quiet
}

@test "AVIF codes a frame, and an outside metric gets both clips" {
    needs_program avifenc
    photo a.y4m
    script sizes 'cat "$1" "$2" | wc -c'
    holds '.codecs[0].mean[0] | .psnr_y > 38 and .psnr_cb > 38 and .size == 2 * 48 * 48' a.y4m \
        --frames 1 --against avif:9 --settings avif=10 --measure 'size=./sizes {source.yuv} {decoded.yuv}'
}

@test "pictures become BT.601 frames and come back" {
    convert -size 2x2 xc:red red.png
    codec=(--encode 'x=sh -c "tee fed <$0" {in.yuv} {q}' --decode x=cat --settings x=1 -m none)
    holds '.codecs[0].mean[0].psnr > 45' red.png "${codec[@]}"
    flat '\114' '\125' '\377' | tail -c 12 | cmp - fed
    crop 33x21 odd.png
    holds '.codecs[0].mean[0].psnr == "inf"' odd.png "${codec[@]}" --feed x=444p10
    holds '.codecs[0].mean[0] | .bytes == 34 * 22 * 3 and .psnr_y > 55 and .psnr_cb > 46' odd.png \
        "${codec[@]}" --feed x=yuv420p10le
    holds '.codecs[0].mean[0] | .psnr == "inf" and .bytes == 33 * 21' odd.png --grey "${codec[@]}"
}

@test "a faulty clip or decoder is named with its cause" {
    photo a.y4m
    photo raw.yuv
    refused() { fails "$1" "$2" gft-eval --quiet "${@:3}"; }
    head -c -1 a.y4m >cut.y4m
    refused 1 'cut.y4m: frame 2 is cut short' cut.y4m
    sed 1s/C420mpeg2/C411/ a.y4m >odd.y4m
    refused 1 'its format, 411' odd.y4m
    sed 1s/W48/W40/ a.y4m >narrow.y4m
    refused 1 'frame 2 does not start with FRAME' narrow.y4m
    cp raw.yuv headless.y4m
    refused 1 'no y4m header' headless.y4m
    head -1 a.y4m >empty.y4m
    refused 1 'holds no frame' empty.y4m
    refused 1 --max-pixels a.y4m --max-pixels 100
    refused 1 'raw.yuv: a raw file needs --size' raw.yuv
    refused 1 'not whole frames of 50x32, 420p8' raw.yuv --size 50x32
    refused 1 'does not fit 10 bits' raw.yuv --size 48x32 --format 420p10
    refused 1 a.y4m a.y4m --csv a.y4m --force
    refused 2 'separate runs' a.y4m "$IMAGES/score"
    refused 2 'jpeg codes pictures' a.y4m --against jpeg
    refused 2 'must be y4m or yuv' a.y4m --encode 'x=cat {in.png} {q}' --decode x=cat --settings x=1
    refused 2 'only then' a.y4m --encode 'x=echo {q}' --decode 'x=cat {out.png}' --settings x=1
    answers cut.y4m
    refused 1 "the decoder's clip: frame 2 is cut short" a.y4m "${codec[@]}"
    answers narrow.y4m
    refused 1 'are 40x32, not 48x32' a.y4m "${codec[@]}"
    answers a.y4m
    refused 1 'goes on past frame 1' a.y4m "${codec[@]}" --frames 1
    head -c 100 raw.yuv >short.yuv
    answers short.yuv
    refused 1 'wrote 100 bytes, where the encoder read 4608' a.y4m "${codec[@]}"
}

@test "a raw file's name is read right, or refused with the reason" {
    script coder 'echo "$1" >seen; cat "$2"'
    codec=(--encode 'x=./coder "{width} {depth} {chroma} {fps}" {in.yuv} {q}' --decode x=cat --settings x=1 --quiet)
    while read -r name expected; do
        head -c 9216 /dev/zero >"$name.yuv"
        if [[ $expected == 48* ]]; then
            gft-eval "$name.yuv" "${codec[@]}" >/dev/null
            echo "$expected" | diff - seen
        else
            fails 1 "$expected" gft-eval "$name.yuv" "${codec[@]}"
        fi
    done <<'END'
a_48x32_60_10_420 48 10 420 60
a_48X32_I444 48 8 444 1
a_48x32p15_yuvj444p 48 8 444 15
a_48x32_29.97fps_420 48 8 420 29.97
a.48x32.5994.10bit 48 10 420 59.94
a_29_97fps_yuv420p10le_48x32 48 10 420 29.97
a_48x32_12.5_gray12le 48 12 400 12.5
grey_wall_48x32 48 8 420 1
a_48x32_NV12 says NV12
a_48x32_P010 says P010
YV12_a_48x32 says YV12
a_48x32_UYVY says UYVY
a_48x32_yuv420p10be says yuv420p10be
a_48x32_444_rgb says rgb
a_48x32_10_420 give --format
room_444_48x32 give --format
a_48x32_420_444 give --format
a_96x64_to_48x32 needs --size
END
    gft-eval a_48x32_NV12.yuv --format 444 --fps 24 "${codec[@]}" >/dev/null
    echo '48 8 444 24' | diff - seen
    bytes 24 '\200\1' >deep_4x4.yuv
    fails 1 'two bytes each' gft-eval deep_4x4.yuv
}

@test "a decoder's change of range is undone, and a wrong label is passed over" {
    convert -size 4x4 xc:black -fill white -draw 'rectangle 0,0 3,1' -depth 8 a.pgm
    { printf 'YUV4MPEG2 W4 H4 Cmono XCOLORRANGE=FULL\nFRAME\n' && tail -c 16 a.pgm; } >a.y4m
    for levels in '\353 \020' '\377 \0'; do
        { printf 'YUV4MPEG2 W4 H4 Cmono XCOLORRANGE=LIMITED\nFRAME\n' && bytes 8 "${levels% *}" &&
            bytes 8 "${levels#* }"; } >back.y4m
        for source in a.pgm a.y4m; do
            holds '.codecs[0].mean[0].psnr == "inf"' $source -m none --encode 'x=echo {in.y4m} {q}' \
                --decode 'x=cp back.y4m {out.y4m}' --settings x=1
        done
    done
}

@test "samples of another depth are refused, and an absurd curve gets its likely cause" {
    flat '\0\10' '\0\10' '\0\10' >a_4x4_12bit.yuv
    flat '\0\2' '\0\2' '\0\2' >back.yuv
    answers back.yuv
    fails 1 'cannot be of 12 bits: they match the source as 10' gft-eval --quiet a_4x4_12bit.yuv "${codec[@]}"
    flat '\0\17' '\0\10' '\0\10' >back.yuv
    holds 'any(.warnings[]; contains("far below any codec"))' a_4x4_12bit.yuv "${codec[@]}"
    flat '\200\10' '\0\10' '\0\10' >back.yuv
    holds 'any(.warnings[]; contains("sticks at"))' a_4x4_12bit.yuv --encode 'x=seq {q}' \
        --decode 'x=cp back.yuv {out.yuv}' --settings x=2,9
}
