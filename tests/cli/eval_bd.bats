#!/usr/bin/env bats
# gft-eval --bd: two tables to one BD-rate.
# shellcheck disable=SC2154 # bats sets stderr

load helpers

# table FILE BPP,PSNR...
table() {
    printf '%s\n' bpp,psnr "${@:2}" >"$1"
}

published() {
    table anchor.csv 40433.8848,37.5761 7622.7456,35.3756 2394.488,33.8977 1017.6184,32.0603
    table test.csv 40370.12,37.5982 7587.0024,35.4025 2390.0944,33.9194 1017.0984,32.0822
}

# rate_is PERCENT ARGUMENT...
rate_is() {
    gft-eval --bd --json "${@:2}" | jq -e "(.bd_rate - $1) | fabs < 1e-9"
}

@test "each method gives its reference value, in full precision" {
    published
    rate_is -1.8779823451 anchor.csv test.csv
    rate_is -1.8651320008 anchor.csv test.csv --method akima
    rate_is -1.9101686786 anchor.csv test.csv --method cubic
    [[ $(gft-eval --bd anchor.csv - <test.csv) == "BD-rate  -1.8780%"* ]]
}

@test "a table as a spreadsheet saves it gives the same value" {
    published
    printf '\xef\xbb\xbfcodec;PSNR;BPP\r\n' >saved.csv
    printf 'x;%s\r\n' '33,9194;2390,0944' '37,5982;40370,12' '32,0822;1017,0984' \
        '35,4025;7587,0024' >>saved.csv
    rate_is -1.8779823451 anchor.csv saved.csv
}

@test "a curve that cannot be compared is named with its fault" {
    table good.csv 1,30 2,35 3,40
    table dip.csv 1,30 3,35 2,40
    table twice.csv 1,30 2,35 3,35
    table zero.csv 0,30 2,35
    table apart.csv 1,39.9 2,50
    fails 1 'dip.csv: the curve is not monotonic' gft-eval --bd dip.csv good.csv
    fails 1 'twice.csv: the curve repeats the quality 35' gft-eval --bd good.csv twice.csv
    fails 1 'zero.csv: the rate at quality 30 is 0' gft-eval --bd good.csv zero.csv
    fails 1 'barely overlap' gft-eval --bd good.csv apart.csv
    fails 1 'cubic needs 4 points' gft-eval --bd good.csv good.csv --method cubic
    fails 1 missing.csv gft-eval --bd good.csv missing.csv
    fails 2 'two tables' gft-eval --bd good.csv
    fails 2 'writes no reports' gft-eval --bd good.csv good.csv --html page.html
    fails 2 --metric gft-eval --bd good.csv good.csv --metric ssim
}

@test "a small overlap gives the figure with a caution" {
    table anchor.csv 1,30 2,40
    table test.csv 1,36 2,50
    run -0 --separate-stderr gft-eval --bd anchor.csv test.csv --json
    [[ $stderr == *'only 20%'* ]]
    jq -e '.bd_rate < 0 and .overlap == 0.2 and (.remark | contains("only 20%"))' <<<"$output"
}
