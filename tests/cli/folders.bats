#!/usr/bin/env bats
# gft-encode and gft-decode on folders.
# shellcheck disable=SC2154 # bats sets stderr

load helpers

listing() {
    (cd "$1" && find . -mindepth 1 -printf '%P\n' | LC_ALL=C sort | xargs)
}

# grey FILE TEXT: a picture of one line.
grey() {
    printf 'P5 %d 1 255\n%s' ${#2} "$2" >"$1"
}

@test "a folder keeps its subfolders, and its files are those of single calls" {
    mkdir -p in/sub/deep in/empty
    crop 20x12 in/a.png
    grey in/sub/deep/b.c.pgm pixels
    echo text >in/notes.txt
    fails 0 "in: files that are not images are passed over: 1" gft-encode in -o coded --threads 3 --json
    jq -e --argjson bytes "$(cat coded/a.gft coded/sub/deep/b.c.gft | wc -c)" \
        '[.written, .failed, .passed_over, .output_bytes] == [2, 0, 1, $bytes]
         and (.files | map(.bytes) | add) == $bytes and .files[0].width == 20
         and .files[1].input == "in/sub/deep/b.c.pgm" and .files[1].output == "coded/sub/deep/b.c.gft"' <<<"$output"
    gft-encode in/a.png -o - | cmp - coded/a.gft
    gft-decode coded/ -o back/
    [ "$(listing back)" = "a.png sub sub/deep sub/deep/b.c.png" ]
    gft-decode coded/a.gft -o - | cmp - back/a.png
}

@test "a bad file is named and counted, and the others are written" {
    mkdir -p in/bad
    grey in/a.pgm one
    grey in/z.pgm two
    echo P5 >in/bad/cut.pgm
    cp "$ROOT/tests/fuzz/seeds/stack_file/plain.npy" in/array.npy
    run -1 --separate-stderr gft-encode in -o coded --json --quiet
    [[ ${#stderr_lines[@]} == 3 && ${stderr_lines[2]} == *"in: 2 of 4 files failed" ]]
    jq -e '.failed == 2 and (.files[1].error | test("array.npy.*--stack")) and .files[1].output == null' <<<"$output"
    [ "$(listing coded)" = "a.gft z.gft" ]

    echo old >coded/a.gft
    run -1 gft-encode in -o coded --stack --max-error 0
    [[ $output == *"a.gft: already exists"* && $(<coded/a.gft) == old ]]
    run -1 gft-decode coded -o back
    [[ $output == *"a.gft: not a gft stream"*"1 of 3 files failed"* ]]
    [ "$(listing back)" = "array.npy z.png" ]
}

@test "no two inputs share an output" {
    mkdir in
    grey in/a.pgm one
    grey in/a.pnm two
    gft-encode in -o coded --max-error 0 --force
    [ "$(listing coded)" = "a.pgm.gft a.pnm.gft" ]
    grey in/a.pnm.pgm three
    run -1 gft-encode in -o coded --max-error 0 --force
    [[ $output == *"in/a.pnm.pgm: its output would have the name of in/a.pnm's"* ]]
    [ "$(gft-decode coded/a.pnm.gft -o - --format pgm | tail -n 1)" = two ]
}

@test "a folder with nothing to do, or with nowhere to go" {
    mkdir in
    fails 1 "in: no images found" gft-encode in -o out
    fails 1 "in: no streams found" gft-decode in -o out
    [ ! -e out ]
    grey in/a.pgm one
    fails 1 "cannot write in this folder" gft-encode in -o in/a.pgm --force
    fails 2 "take one picture" gft-encode in -o out --residuals r.gftr
}

@test "a TIFF comes back as a TIFF, with its depth, alpha and profile" {
    mkdir in
    crop 21x9 in/rgb.tif
    crop 21x9 in/deep.tif -depth 16 -blur 1 \( +clone -colorspace Gray \) -alpha off -compose CopyOpacity -composite
    crop 21x9 in/twelve.tif -colorspace Gray -depth 12
    crop 21x9 in/bit.tif -monochrome -depth 1
    cp "$ROOT/tests/fuzz/seeds/image/palette.png" in/profile.png
    gft-encode in -o coded --max-error 0
    gft-decode coded -o back --format tif
    for name in rgb deep twelve bit; do
        compare -metric AE -channel RGBA {in,back}/$name.tif null:
    done
    gft-encode back -o again --max-error 0
    diff -r coded again
}
