#!/usr/bin/env bats
# gft-eval's fairness to other codecs: tuning, outside metrics, dim pictures and processes.
# shellcheck disable=SC2154,SC2016 # bats sets stderr; jq and sh expand their own variables

load helpers
load eval

@test "AVIF is tuned for the leading metric, and gains by it" {
    needs_program avifenc
    crop 128x128 a.png
    options=(a.png -m none --against avif:8 --settings 'avif=45,30,15')
    holds '.codecs[0].command | contains("tune=ssim")' "${options[@]}" --metric ssim
    mv result.json ssim.json
    holds '(.codecs[0].command | contains("tune=psnr")) and .comparisons[0].bd_rate < 0' \
        "${options[@]}" --anchor ssim.json
    run -0 gft-eval --quiet a.png -m none --against avif:9 --settings avif=30 --tune perceptual
    [[ ${lines[0]} == 'avif:9: '*[0-9].[0-9]* && ${lines[1]} =~ tune=(iq|ssim) ]]
}

@test "an encoder that refuses a tuning runs without it, with a warning" {
    needs_program avifenc
    crop 32x32 a.png
    mkdir old
    script old/avifenc "case \"\$*\" in *tune=*) exit 1;; esac; exec $(command -v avifenc) \"\$@\""
    PATH=$PWD/old:$PATH holds '(.codecs[0].command | contains("tune") | not) and
        any(.warnings[]; contains("default tuning"))' a.png -m none --against avif:9 --settings avif=30
}

@test "JPEG 2000 codes pictures of any size" {
    needs_program opj_compress
    for size in 1x1 31x40 50x3; do crop $size $size.png; done
    holds '.codecs[0].curves | length == 3' ./*.png -m none --against jpeg2000 --strict \
        --settings jpeg2000=2
}

@test "VVenC codes colour of odd size and grey" {
    needs_program vvencapp
    crop 33x31 colour.png
    crop 33x31 grey.png -colorspace Gray
    holds '.codecs[0].curves | length == 2 and all(.points[0].psnr > 36)' ./*.png -m none \
        --against vvenc:faster --settings vvenc=17 --strict
}

@test "an outside metric may rise or fall with quality, and is stored with the curves" {
    crop 48x40 a.png
    script score 'printf "frame1: "; compare -precision 12 -metric PSNR "$1" "$2" null: 2>&1; echo'
    script loss './score "$1" "$2" | awk "{ printf \"%.10f\", 100 - \$2 }"'
    options=(a.png --steps '10,40' --settings 'jpeg=30,90' --measure 'up=./score {source} {decoded}'
        --measure 'down=./loss {source.ppm} {decoded.ppm}' --metric down)
    holds '.metric == "down" and [.outside_metrics[].lower_is_better] == [false, true] and
        (.codecs[1].mean[0] | .up - .psnr | fabs < 1e-6) and (.comparisons[0] |
        [.bd_rate, .metrics.up.bd_rate] as $ours | .metrics.psnr.bd_rate as $psnr |
        $psnr < 0 and all($ours[]; . - $psnr | fabs < 1e-4))' "${options[@]}" --csv a.csv --html a.html
    [[ $(head -1 a.csv) == *,decode_seconds,psnr_cb,psnr_cr,up,down ]]
    mv result.json first.json
    holds '.comparisons | .[0].bd_rate == .[2].bd_rate' "${options[@]}" --anchor first.json
}

@test "a metric that fails is named, and costs only its own figure" {
    crop 32x32 a.png
    crop 16x16 b.png
    script picky '[ "$(identify -format %w "$1")" = 32 ] && echo 5'
    options=(--against none --steps 20 --quiet)
    holds '[.codecs[0].curves[].points[0].m] == [5, null] and
        any(.warnings[]; startswith("b.png: points are left out for m"))' a.png b.png \
        "${options[@]}" --measure 'm=./picky {source} {decoded}'
    fails 1 'm: echo printed no number' gft-eval a.png "${options[@]}" --measure 'm=echo {source} {decoded}'
    fails 1 'the program absent was not found' gft-eval a.png --measure 'm=absent {source} {decoded}'
    fails 2 'needs {source} and {decoded}' gft-eval a.png --measure 'm=echo {source}'
    fails 2 'bpp is taken' gft-eval a.png --measure 'bpp=echo {source} {decoded}'
    fails 2 'are for --measure' gft-eval a.png --encode 'x=echo {q}' --decode 'x=cat {source}' --settings x=1
}

@test "a dim 16-bit picture gets the figures of a bright one" {
    crop 128x128 bright.pgm -colorspace Gray -auto-level
    { echo P2 128 128 65535 && tail -c 16384 bright.pgm | od -An -vtu1 -w1 | awk '{ print 1000 + 4 * $1 }'; } >dim.pgm
    holds '.images[0].peak == 255' bright.pgm
    mv result.json bright.json
    holds '.images[0] | .peak == .range and .range > 900 and .range <= 1020' dim.pgm --peak range
    jq -es '(map([.codecs[].mean[].psnr]) | transpose | all(.[0] - .[1] | fabs < 1)) and
        (.[0].comparisons[0].bd_rate - .[1].comparisons[0].bd_rate | fabs < 3)' bright.json result.json
    mv result.json dim.json
    fails 1 '--peak must agree' gft-eval dim.pgm --anchor dim.json
    holds '.codecs[0].curves[0].points[0].setting == 2 and any(.warnings[]; contains("--peak range"))' \
        dim.pgm --steps 2
    gft-eval dim.pgm --steps 2 --peak 4095 | grep 'with a peak of 4095'
}

@test "peers work when the caller ignores SIGCHLD" {
    crop 16x16 a.png
    env --ignore-signal=CHLD gft-eval a.png -m none --encode 'z=gzip -{q}' --decode 'z=gzip -d' \
        --settings z=1 --strict --json | jq -e '.codecs[0].mean[0] | .bytes > 0 and .psnr == "inf"'
}

@test "a signal ends the peers, and what they started" {
    crop 16x16 a.png
    mkdir tmp
    script slow 'sleep 60 & echo $$ $! >ids.new; mv ids.new ids; wait'
    TMPDIR=$PWD/tmp gft-eval a.png -m none --encode 'x=./slow {q}' --decode x=cat --settings x=1 3>&- &
    eventually test -e ids
    kill -TERM $!
    wait $! || [[ $? == 143 ]]
    is_over() { [[ ! -e /proc/$1 || $(<"/proc/$1/stat") == *') Z '* ]]; }
    read -r parent child <ids
    is_over "$parent"
    eventually is_over "$child"
    [[ -z $(ls -A tmp) ]]
}

@test "a setting that another beats in both respects is left out of a BD-rate" {
    crop 64x64 a.png
    script padded 'gft-encode "$1" -o - --step "$2" --effort 1; [ "$2" != 20 ] || head -c 9000 /dev/zero'
    script unpadded 'size=$(wc -c <"$1"); head -c $((size > 9000 ? size - 9000 : size)) "$1" | gft-decode - -o -'
    holds '.comparisons[0] | (.bd_rate | fabs < 1e-6) and (.per_image[0].remark | contains("not monotonic"))' \
        a.png --steps 10,30,50 --against none --settings p=10,20,30,50 --encode 'p=./padded {in} {q}' --decode 'p=./unpadded {in}'
}

@test "a codec or a metric that hangs is shown, and ended by --timeout" {
    crop 16x16 a.png
    script hang 'sleep 60'
    run -1 gft-eval a.png -m none --encode 'x=./hang {q}' --decode x=cat --settings x=7 --timeout 3.5
    [[ $output == *'a.png: running for 3 s: ./hang 7'*'x: ./hang timed out after 3.5 s'* ]]
    fails 1 'm: ./hang timed out' gft-eval a.png --steps 20 --against none --quiet --timeout 0.1 \
        --measure 'm=./hang {source} {decoded}'
}

@test "JPEG XL's decoder is asked for PGM if the picture is grey" {
    needs_program djxl
    crop 32x32 a.png -colorspace Gray
    mkdir newer
    script newer/djxl "case \"\$*\" in *.ppm) exit 1;; esac; exec $(command -v djxl) \"\$@\""
    PATH=$PWD/newer:$PATH holds '.codecs[0].mean[0].psnr > 33' a.png -m none --against jxl:3 --settings jxl=1
}
