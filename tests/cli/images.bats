#!/usr/bin/env bats
# The image readers and writers against ImageMagick.

load helpers

# pixel_hashes FILE...: each upright picture's size, and a hash of its samples.
pixel_hashes() {
    local steps=()
    for file; do
        # One at a time, since ImageMagick gives a list the depth of its first picture.
        steps+=('(' "$file" -auto-orient -set colorspace sRGB -type TrueColorAlpha -depth 16
            -write info: +delete ')')
    done
    convert -quiet -respect-parentheses -format '%w %h %# %f\n' "${steps[@]}" xc: null: |
        sed 's/\.out$//'
}

# read_alike FILE...: written as PAM and as PNG, they hold the samples that ImageMagick reads.
read_alike() {
    local outputs=("${@##*/}")
    pixel_hashes "$@" >expected
    [ "$(wc -l <expected)" -eq $# ]
    for format in ${FORMATS:-pam png}; do
        recode --force --quiet --format "$format" "$@"
        pixel_hashes "${outputs[@]/%/.out}" | diff expected -
    done
}

# read_within PERCENT FILE...: for colours that are converted, and so rounded.
read_within() {
    recode --force "${@:2}"
    for file in "${@:2}"; do
        convert "$file" -colorspace sRGB -depth 16 expected.pam
        compare -metric AE -fuzz "$1%" expected.pam "${file##*/}.out" null:
    done
}

# make_forms EXTENSION: makes a file from each line of "SOURCE OPTION...".
make_forms() {
    local count=0 words
    crop 74x58 rgb.miff -depth 16 -resize 50%
    convert rgb.miff \( -size 37x29 gradient:white-gray20 \) -alpha off -compose CopyOpacity \
        -composite rgba.miff
    while read -ra words; do
        convert "${words[0]}.miff" "${words[@]:1}" "form$((++count)).$1"
    done
}

@test "PNG of every colour type and depth" {
    make_forms png <<'END'
rgb -depth 8
rgb -interlace PNG
rgb -monochrome
rgb -colorspace Gray -depth 2
rgb -colorspace Gray -depth 4 -interlace PNG
rgb -colorspace Gray
rgb -depth 8 -colors 13
rgba -depth 8 -colors 200
rgba -depth 8 -colorspace Gray
rgba
END
    read_alike form*.png
}

@test "JPEG with any subsampling" {
    make_forms jpg <<'END'
rgb -sampling-factor 1x1
rgb -sampling-factor 2x1
rgb -sampling-factor 1x2 -interlace JPEG
rgb -sampling-factor 4x1
rgb -sampling-factor 3x2
rgb -colorspace Gray
END
    read_alike form*.jpg
}

@test "PNM and PAM, in ASCII and binary" {
    make_forms pnm <<'END'
rgb
rgb -depth 8 -compress none
rgb -colorspace Gray -depth 4
rgb -colorspace Gray -compress none
rgb -monochrome
rgb -monochrome -compress none
END
    make_forms pam <<<$'rgba\nrgba -colorspace Gray -depth 8'
    read_alike form*.p?m
}

@test "TIFF in strips, tiles and planes" {
    make_forms tif <<'END'
rgb -depth 8 -compress none
rgb -compress lzw
rgb -compress zip -define tiff:endian=msb
rgb -define tiff:tile-geometry=16x16
rgb -interlace plane -define tiff:rows-per-strip=5
rgb -depth 8 -compress jpeg
rgb -colorspace Gray
rgb -colorspace Gray -depth 4
rgb -colorspace Gray -depth 8 -define quantum:polarity=min-is-white
rgb -monochrome -compress group4
rgb -colors 200 -type Palette
rgb -depth 8 -colors 9 -type Palette
rgb -orient right-top
rgb -orient left-bottom
rgba -depth 8
rgba -colorspace Gray
rgba -interlace plane -define tiff:tile-geometry=16x16
END
    convert rgb.miff TIFF64:form-big.tif
    read_alike form*.tif
}

@test "CMYK and YCbCr become RGB" {
    make_forms tif <<<$'rgb -colorspace CMYK\nrgb -depth 8 -colorspace YCbCr'
    make_forms jpg <<<'rgb -colorspace CMYK'
    read_within 0.6 form*
}

@test "a TIFF's later pages are a warning, and floating point is refused" {
    make_forms tif <<<$'rgb rgba.miff\nrgb -define quantum:format=floating-point -compress zip'
    fails 0 "only the first" recode form1.tif
    fails 1 "form2.tif: floating-point" recode form2.tif
}

@test "a picture wider than libpng's default limit passes through PNG" {
    { echo "P5 1100000 1 255" && head -c 1100000 /dev/zero; } >line.pgm
    recode --format png line.pgm
    recode --format pgm line.pgm.out
    cmp <(tail -c 1100000 line.pgm) <(tail -n +4 line.pgm.out.out)
}

@test "PngSuite" {
    needs_data
    read_alike "$GFT_DATA"/data/pngsuite/[!x]*.png
    for file in "$GFT_DATA"/data/pngsuite/x*.png; do
        fails 1 "$file: " recode "$file"
    done
}

@test "the JPEG suite" {
    needs_data
    for folder in "$GFT_DATA"/data/jpegsuite/*/; do
        mapfile -t files < <(printf '%s\n' "$folder"*.jpg | grep -Ev 'x12_|_dnl|_cmyk')
        FORMATS=pam read_alike "${files[@]}"
    done
    read_within 0.3 "$GFT_DATA"/data/jpegsuite/baseline/*cmyk*.jpg
    fails 1 "12-bit JPEG" recode "$folder"32x32x12_grayscale.jpg
    fails 1 "DNL" recode "$folder"32x32x8_dnl.jpg
}

@test "photographs in each orientation" {
    needs_data
    FORMATS=pam read_alike "$GFT_DATA"/data/orientation/{Landscape_[1-4],Portrait_[5-8]}.jpg
}
