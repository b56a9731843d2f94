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
    gft-eval --bd --json "${@:2}" | jq -en "input | (.bd_rate - $1) | fabs < 1e-9"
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

@test "a fit that is not monotone, and methods that disagree, get a warning" {
    table anchor.csv 0.2,30 0.4,36 0.8,36.8 1.6,37
    table test.csv 0.19,30 0.38,35 0.76,36.7 1.5,37.1
    fails 0 'the cubic fit is not monotone, so its -99.58% is not to be trusted; pchip gives +9.01%' \
        gft-eval --bd anchor.csv test.csv --method cubic
    fails 0 'the methods disagree' gft-eval --bd anchor.csv test.csv
}

@test "ordinary headers, no header and CompressAI's JSON give the same value" {
    published
    sed -i 1s/bpp/rate/ anchor.csv
    for header in 'Rate (bpp),PSNR-RGB (dB)' rate,psnr kbps,PSNR '"Bitrate [kbit/s]",psnr_db' \
        '# bits per pixel,PSNR (avg)' 'bpp,psnr\n(bits),(dB)' 'Size (bytes),RGB PSNR'; do
        sed "1s|.*|$header|" test.csv >other.csv
        rate_is -1.8779823451 anchor.csv other.csv
    done
    tail -n +2 test.csv >bare.csv
    awk -F, '{ print $2, $1 }' bare.csv >swapped.txt
    awk '{ print (NR == 1 ? "name" : "q" NR) "," $0 }' test.csv >named.csv
    jq -Rn '[inputs | split(",") | map(tonumber)] | {bpp: map(.[0]), "psnr-rgb": map(.[1])}' \
        bare.csv >old.json
    jq '{name: "x", results: .}' old.json >new.json
    for file in bare.csv swapped.txt named.csv old.json new.json; do
        rate_is -1.8779823451 anchor.csv $file
    done
    fails 0 'column 2 is taken as the rate' gft-eval --bd anchor.csv swapped.txt
}

@test "units of rate are converted or refused, and a doubtful table is named" {
    printf 'kbps,psnr\n1000,30\n2000,40\n' >kbps.csv
    printf 'Mbit/s,psnr\n0.5,30\n1,40\n' >mbps.csv
    rate_is -50 kbps.csv mbps.csv
    refused() {
        printf '%b' "$2" >bad.csv
        fails 1 "$1" gft-eval --bd kbps.csv bad.csv
    }
    refused 'those of bad.csv in bpp' 'bpp,psnr\n1,30\n2,40\n'
    refused 'bad.csv: has no column of rates' 'cost,psnr\n1,30\n2,40\n'
    refused 'bad.csv: has no column of qualities' 'kbps,score\n1,30\n2,40\n'
    refused 'bad.csv: has two columns' 'kbps,psnr,PSNR\n1,30,31\n2,40,41\n'
    refused '3 columns and no header' '37,1,30\n22,2,40\n'
    refused "row 2, column 2: '4o'" 'kbps,psnr\n1,30\n2,4o\n3,45\n'
    refused 'row 2 has no quality' 'kbps,psnr\n1,30\n2,\n3,45\n'
    refused 'share no metric' 'kbps,ssim\n1,0.9\n2,0.95\n'
}

# sequences FILE SHARE_A SHARE_B LUMA_GAIN: each doubling of the rate adds 3 dB to every plane.
sequences() {
    awk -v a="$2" -v b="$3" -v gain="$4" 'BEGIN {
        print "Sequence,QP,kbps,Y-PSNR,U-PSNR,V-PSNR,YUV-PSNR,VMAF"
        for (s = 0; s < 2; s++) for (k = 3; k >= 0; k--)
            print (k < 3 ? "" : s ? "Cactus" : "BQMall") "," 37 - 5 * k "," 100 * 2^k * (s ? b : a) \
                "," 30 + 3 * k + gain "," 36 + 3 * k "," 38 + 3 * k ",1," 50 + 10 * k
        print "Average,,1,1,1,1,1,1" }' >"$1"
}

@test "tables of sequences give each plane's BD-rate, 6:1:1, and their means" {
    sequences anchor.csv 1 1 0
    sequences test.csv 0.9 0.7 1
    gft-eval --bd anchor.csv test.csv --json | jq -en 'def near(x): . - x | fabs < 1e-9;
        def saves(share; db): near(100 * (share * pow(2; -db / 3) - 1)); input |
        .metric == "psnr_ycbcr" and (.bd_rate | saves(0.8; 0.75)) and (.comparisons[0] |
        (.metrics.psnr_y.bd_rate | saves(0.8; 1)) and (.metrics.psnr_cb.bd_rate | near(-20)) and
        (.metrics.psnr_cr.bd_rate_interval | (.[0] | near(-30)) and (.[1] | near(-10))) and
        (.per_image[1] | .image == "Cactus" and (.metrics.psnr_y.bd_rate | saves(0.7; 1))))'
    gft-eval --bd anchor.csv test.csv | grep -E '^BQMall +test +anchor +-28.57% +-10.00% +-10.00% +-24.32%'
    rate_is -20 anchor.csv test.csv --metric vmaf
    sed s/Cactus/Kimono/ test.csv >other.csv
    run -0 --separate-stderr rate_is -10 anchor.csv other.csv --metric psnr-cb
    [[ $stderr == *'they share 1'* ]]
}

@test "one table of several codecs, such as gft-eval's own, is compared with its first" {
    crop 48x48 a.png
    crop 40x56 b.png -flop -colorspace Gray
    gft-eval a.png b.png --effort 1 --csv all.csv --json >all.json
    expected=$(jq '.comparisons[0].per_image | map(100 / (1 + .bd_rate / 100) - 100) | add / 2' all.json)
    for file in all.csv all.json; do
        gft-eval --bd $file --json | jq -en "input | .bd_rate - $expected | fabs < 1e-5"
    done
    gft-eval a.png b.png --effort 1 --against none --anchor all.csv --json |
        jq -en 'input | .comparisons[0] | .anchor == "all:gft" and (.bd_rate | fabs < 1e-5)'
}

@test "every unit of size and of rate gives the same BD-rate" {
    # curve FILE HEADING UNIT SHARE
    curve() { awk -v h="$2" -v u="$3" -v s="$4" 'BEGIN { printf "%s,psnr\n%.15g,30\n%.15g,40\n", h, 1e6 * s / u, 4e6 * s / u }' >"$1"; }
    while IFS=, read -r anchor heading unit; do
        curve anchor.csv "$anchor" 1 1
        curve test.csv "$heading" "$unit" 0.9
        rate_is -10 anchor.csv test.csv
    done <<'END'
Size (bytes),Size (KB),1000
Size (B),File size [KiB],1024
bytes,size_MB,1000000
bytes,kbit,125
bit/s,Bitrate (kbit/s),1000
bps,kB/s,8000
bps,MBps,8000000
bps,rate_mbit_s,1000000
rate,Mbit/s,1
END
    curve anchor.csv bytes 1 1
    for heading in size 'Size (kb)' 'Size (blocks)'; do
        curve test.csv "$heading" 1000 0.9
        fails 1 'their units must differ' gft-eval --bd anchor.csv test.csv --quiet
    done
    curve test.csv bytes 0.125 1
    fails 0 'differ by a factor of 8' gft-eval --bd anchor.csv test.csv
}

@test "CompressAI's files may hold a bitrate, or MS-SSIM in decibels" {
    echo '{"results": {"q": [1, 2], "bitrate": [100, 400], "ms-ssim-db-rgb": [10, 20]}}' >anchor.json
    echo '{"results": {"ms-ssim-rgb": [0.9, 0.99], "bitrate": [90, 360]}}' >test.json
    rate_is -10 anchor.json test.json
}

@test "any codec of a run or of a table can be the anchor" {
    printf '%s\n' codec,bpp,psnr a,1,30 a,2,40 b,2,30 b,4,40 >both.csv
    rate_is -50 both.csv --anchor b
    fails 2 'no codec named c' gft-eval --bd both.csv --anchor c
    crop 32x32 a.png
    options=(a.png --effort 1 --steps '10,40' --quiet --encode 'z=gzip -{q}' --decode 'z=gzip -d' --settings z=1)
    gft-eval "${options[@]}" --anchor builtin --json |
        jq -e '[.comparisons[] | .test + ">" + .anchor] == ["jpeg>gft", "z>gft"] and .comparisons[0].bd_rate > 0'
    fails 2 "'avif' is not one of gft, jpeg, z" gft-eval "${options[@]}" --anchor avif
}
