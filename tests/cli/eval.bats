#!/usr/bin/env bats
# gft-eval on images: curves, peers, stored anchors and reports.
# shellcheck disable=SC2154,SC2016 # bats sets stderr; jq and sh expand their own variables

load helpers
load eval

two_images() {
    mkdir set
    crop 64x48 set/a.png
    crop 48x64 set/b.png -flop
}

# ImageMagick as a codec that the user adds.
magick_codec=(--encode 'im=convert {in.ppm} -quality {q} {out.jpg}'
    --decode 'im=convert {in} {out.png}' --settings 'im=20,50,85')

@test "rate and PSNR are those of the encoder's file and the decoder's picture" {
    crop 64x48 a.png -strip
    gft-encode a.png -o a.gft --step 14 --effort 1
    gft-decode a.gft -o back.png
    psnr=$(compare -precision 10 -metric PSNR a.png back.png null: 2>&1 || true)
    holds ".codecs[0].mean[0] | .bytes == $(stat -c %s a.gft) and .bpp == .bytes * 8 / 3072 and
        (.psnr - $psnr | fabs < 1e-6)" a.png --steps 14,30
}

@test "the set's BD-rate is the mean of the images', each as --bd gives it" {
    two_images
    holds '.comparisons | length == 1 and (.[0] | .anchor == "jpeg" and .bd_rate < 0 and
        (.bd_rate - ([.per_image[].bd_rate] | add / 2) | fabs < 1e-9) and
        .bd_rate_interval == ([.per_image[].bd_rate] | sort))' set
    for codec in 0 1; do
        jq -r '"bpp,psnr", (.codecs['$codec'].curves[1].points[] | "\(.bpp),\(.psnr)")' \
            result.json >$codec.csv
    done
    gft-eval --bd 1.csv 0.csv --json | jq -e --slurpfile all result.json \
        '.bd_rate == $all[0].comparisons[0].per_image[1].bd_rate'
}

@test "the thread count changes nothing but the times" {
    two_images
    for threads in 1 3; do
        gft-eval set --effort 1 --threads $threads --csv - | cut -d, -f1-12 >$threads.csv
    done
    [[ $(wc -l <1.csv) == 21 ]]
    cmp 1.csv 3.csv
}

@test "every peer codes colour, grey and 16 bits, and its version is recorded" {
    for program in cwebp avifenc cjxl opj_compress; do needs_program $program; done
    crop 48x40 colour.png
    crop 48x40 grey.png -colorspace Gray
    crop 48x40 deep.ppm -depth 12
    holds '.codecs | length == 6 and all(.version | test("[0-9]\\.[0-9]")) and
        all(.curves | length == 3 and all(.points[0].psnr > 28))' ./*.p?? --strict --steps 8 \
        --against jpeg,webp,avif:9,jxl:3,jpeg2000 --settings jpeg=90 --settings webp=90 \
        --settings avif=14 --settings jxl=1 --settings jpeg2000=6
    jq -e '.codecs[3].command | startswith("avifenc -j 1 -s 9 ")' result.json
    jq -e 'any(.warnings[]; startswith("webp: it codes 8 bits"))' result.json
}

@test "peers match the reference curves" {
    needs_data
    for pair in jpeg=50:jpeg:2 webp=60:webp:2 jxl=3:jxl:2 jpeg2000=32:jpeg2000:2 avif=50:avif-s6:0; do
        IFS=: read -r setting file point <<<"$pair"
        expected=$(jq -c ".images.kodim03[$point]" "$GFT_DATA/reference/curves/kodak-rgb-$file.json")
        peers+=(--settings "$setting")
        all+=${all:+,}$expected
    done
    # AVIF's was measured with libavif 0.11's default tuning, and WebP's without -sharp_yuv.
    options=("$GFT_DATA/data/kodak/kodim03.png" -m none --json)
    gft-eval "${options[@]}" --against jpeg,webp,jxl,jpeg2000 "${peers[@]:0:8}" --tune psnr-y >most.json
    gft-eval "${options[@]}" --against avif "${peers[@]:8}" --tune ssim >avif.json
    jq -se "[[.[].codecs[].mean[0]], [$all]] | transpose |
        all((.[0].bpp - .[1][0] | fabs < 2e-3) and (.[0].psnr - .[1][1] | fabs < 2e-3))" most.json avif.json
}

@test "WebP on Kodak gives the rate, PSNR and MS-SSIM that CompressAI publishes" {
    needs_data
    holds '.codecs[1].mean[0] | [.bpp - 0.72181702, .psnr - 33.237553, .ms_ssim - 0.9750594] |
        all(fabs < 1e-6)' "$GFT_DATA/data/kodak" --steps 64 --against none --settings w=50 \
        --encode 'w=cwebp -q {q} {in.ppm} -o {out}' --decode 'w=dwebp {in} -ppm -o {out}'
}

@test "a missing peer is named with its package" {
    crop 32x32 a.png
    run -0 --separate-stderr env PATH="$GFT_BUILD/bin" gft-eval a.png --against avif,jpeg
    [[ $stderr == *'avifenc was not found; install the package libavif-bin'* ]]
    [[ $output == *jpeg* ]]
    fails 1 libavif-bin env PATH="$GFT_BUILD/bin" gft-eval a.png --against avif --strict
}

@test "an added codec runs without a shell, and leaves no file behind" {
    mkdir "tmp; \$(touch x) 'dir'"
    crop 64x48 '$(touch y); a.png'
    TMPDIR="$PWD/tmp; \$(touch x) 'dir'" holds '.comparisons[0].anchor == "im" and
        .comparisons[0].bd_rate < 0 and (.codecs[1].version | contains("ImageMagick"))' \
        ./*.png --against none "${magick_codec[@]}" --identify 'im=convert -version'
    [[ ! -e x && ! -e y && -z $(ls -A tmp*) ]]
}

@test "an added codec may use standard input and output, and may be exact" {
    crop 32x32 a.png
    holds '(.codecs[1].mean | all(.psnr == "inf" and .ssim == 1 and .ms_ssim == null)) and
        .comparisons[0].bd_rate == null and any(.warnings[]; contains("is exact"))' a.png \
        --against none --encode 'gzip=gzip -{q}' --decode 'gzip=gzip -d' --settings gzip=1,9
}

@test "a codec that fails is reported, and no report is left" {
    crop 32x32 a.png
    broken() {
        gft-eval a.png --quiet --csv out.csv --encode "x=$1" --decode "x=$2" --settings x=1
    }
    fails 1 'x: sh ended with status 3: no good' broken "sh -c 'echo no good >&2; exit 3' {q}" cat
    fails 1 'the encoder wrote nothing' broken 'true {q}' cat
    fails 1 "the decoder's picture" broken 'echo {q}' cat
    fails 1 'is 5x5, not 32x32' broken 'gzip -{q}' 'convert -size 5x5 xc:red {out.png}'
    fails 1 'the program no-such-coder was not found' broken 'no-such-coder {q}' cat
    fails 2 'no shell runs the command' broken 'gzip -{q} < {in}' cat
    fails 2 'has no {q}' broken gzip cat
    fails 2 'quote open' broken "gzip '{q}" cat
    [[ ! -e out.csv ]]
}

@test "a peer that fails on one image loses only that image" {
    crop 32x32 a.png
    convert -size 100x32 "tile:a.png" wide.png
    printf '#!/bin/sh\n[ "$(identify -format %%w "$1")" = 32 ] && convert "$1" -quality "$2" jpg:-\n' \
        >picky
    chmod +x picky
    holds '.comparisons[0].image_count == 1 and [.images[].in_mean] == [true, false] and
        any(.warnings[]; startswith("wide.png: left out for p"))' a.png wide.png --against none \
        --encode 'p=./picky {in} {q}' --decode 'p=convert {in.jpg} {out}' --settings p=20,85
}

@test "wrong calls are refused" {
    crop 16x16 a.png
    fails 2 'name the images' gft-eval
    fails 2 "'png' is not jpeg" gft-eval a.png --against png
    fails 2 --against gft-eval a.png --against avif:11
    fails 2 --against gft-eval a.png --against vvenc:6
    fails 2 "'vmaf' is not one of" gft-eval a.png --metric vmaf
    fails 2 --peak gft-eval a.png --peak 0
    fails 2 'files named .y4m' gft-eval a.png --size 16x16
    fails 1 'no codec is left' gft-eval a.png -m none --quiet
    fails 2 --steps gft-eval a.png --steps 8,,9
    fails 2 'appears twice' gft-eval a.png --steps 8,8
    fails 2 'jpg is not named' gft-eval a.png --settings jpg=5
    fails 2 'also needs --decode' gft-eval a.png --encode 'x=cat {q}'
    fails 1 a.png gft-eval a.png -m a.png
    fails 1 a.png gft-eval a.png --csv a.png --force
}

@test "flat, tiny and unreadable images are stated, and spoil no figure" {
    two_images
    holds '.comparisons[0].image_count == 2' set
    expected=$(jq '.codecs[1].mean[0].psnr' result.json)
    convert -size 1x1 'xc:rgb(128,128,128)' set/dot.png
    head -c 100 set/a.png >set/cut.png
    holds ".skipped == 1 and .comparisons[0].image_count == 2 and
        .codecs[1].mean[0].psnr == $expected and any(.warnings[]; contains(\"dot.png: no BD\"))" set
    run -0 gft-eval set --effort 1 --csv - --html page.html
    [[ $output == *'images skipped: 1'* && $(<page.html) == *'images skipped: 1'* ]]
    run -1 grep -iw nan - <<<"$output"
    fails 1 cut.png gft-eval set --strict
}

@test "--grey scores what a grey copy would" {
    crop 40x40 colour.ppm
    convert colour.ppm -fx 'floor((19595*r + 38470*g + 7471*b) * 255 / 65536 + 0.5) / 255' grey.pgm
    holds '.images | .[0].fingerprint == .[1].fingerprint and .[0].channels == 1' \
        colour.ppm grey.pgm --grey --steps 24
}

@test "stored curves give the figures that running the codec gave" {
    two_images
    gft-eval set --effort 1 --json --compressai ai >first.json
    jq '.codecs[1] | {settings, images: (.curves | map({key: .image[4:5],
        value: [.points[] | [.bpp, .psnr]]}) | from_entries)}' first.json >named.json
    jq -r '"bpp,psnr", (.codecs[1].mean[] | "\(.bpp),\(.psnr)")' first.json >mean.csv
    live=$(jq -c '.comparisons[0] | [.bd_rate, .mean_curves.bd_rate]' first.json)
    holds "[.comparisons[] | [.anchor, .bd_rate, .mean_curves.bd_rate]] == [[\"first:gft\", 0, 0],
        [\"first:jpeg\"] + $live, [\"named\"] + $live, [\"mean\", null, ${live}[1]],
        [\"jpeg\", null, ${live}[1]]]" set --against none --anchor first.json \
        --anchor named.json --anchor mean.csv --anchor ai/jpeg.json
    jq -e '.name == "gft" and (.results | keys == ["bpp", "decoding_time", "encoding_time",
        "psnr-rgb"] and all(.[]; length == 5))' ai/gft.json
    fails 1 '--grey must agree' gft-eval set --grey --anchor first.json
}

@test "a faulty file of stored curves is refused" {
    crop 16x16 a.png
    mkdir other
    crop 20x20 other/a.png
    refused() {
        printf '%s' "$2" >stored.json
        fails 1 "$1" gft-eval a.png "${@:3}" --anchor stored.json
    }
    refused 'damaged or cut short' '{"images": {"a": [[1, 30], [2,'
    refused 'holds no curves' '{"a": 1}'
    refused 'none of the scored images' '{"images": {"b": [[1, 30], [2, 40]]}}'
    refused 'without a bpp and a PSNR' '{"images": {"a": [[1, 30], [2]]}}'
    refused 'a has 1 points' '{"images": {"b": [[1, 30], [2, 40]], "a": [[1, 30]]}}'
    refused 'fits both' '{"images": {"a": [[1, 30], [2, 40]]}}' other
}

@test "file names stay text in every report" {
    name=$'=1+1,"<img src=x onerror=alert(1)>"&\xff.png'
    crop 32x32 a.png
    mv a.png "$name"
    holds '.images[0].image == "=1+1,\"<img src=x onerror=alert(1)>\"&\ufffd.png"' "$name" \
        --html page.html --csv table.csv --svg curve.svg
    LC_ALL=C grep -qF "\"'=1+1,\"\"<img" table.csv
    grep -qF '&#60;img src=x' page.html
    run -1 grep -F '<img src=x' page.html curve.svg
    iconv -f UTF-8 -t UTF-8 page.html >/dev/null
}

@test "the page is self-contained, with crops at equal size" {
    crop 150x140 a.png
    gft-eval a.png --effort 1 --html page.html
    run -1 grep -E '(src|href)="[^d]' page.html
    mapfile -t sizes < <(grep -oE '[0-9]+ bytes' page.html | cut -d' ' -f1)
    ((${#sizes[@]} == 2 && sizes[0] * 100 > sizes[1] * 96 && sizes[0] * 96 < sizes[1] * 100))
    grep -m1 -oE 'base64,[^"]+' page.html | cut -d, -f2 | base64 -d >crop.png
    [[ $(identify -format %wx%h crop.png) == 128x128 ]]
}

@test "in a browser, a heading sorts its table both ways, and a long name wraps" {
    needs_program chromium
    two_images
    mv set/a.png "set/$(printf 'w%.0s' {1..150}).png"
    gft-eval set --effort 1 --crops 0 --html page.html
    cat >>page.html <<'END'
<script>
const th = [...document.querySelectorAll('th')].find(cell => cell.textContent === 'bpp');
const rates = () => [...th.closest('table').tBodies[0].rows].map(row => +row.cells[2].textContent);
const rising = list => list.every((rate, i) => i === 0 || rate >= list[i - 1]);
const seen = [rising(rates())];
th.click();
seen.push(rising(rates()));
th.click();
const fits = [...document.querySelectorAll('td')].every(cell => cell.offsetWidth < 600);
document.title = [fits, ...seen, rising(rates().reverse()), rates().length].join();
</script>
END
    chromium --headless --no-sandbox --disable-gpu --disable-background-networking \
        --window-size=1200,800 --user-data-dir=profile --dump-dom "file://$PWD/page.html" 2>/dev/null >shown.html
    grep -F '<title>true,false,true,true,10</title>' shown.html
}
