#!/usr/bin/env bats
# gft-learn, the example of its library, and the program behind `make paper`.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

make_covariance() {
    printf '%s\n' 4,2,1,0.5 2,4,2,1 1,2,4,2 0.5,1,2,4 >S.csv
}

make_samples() {
    awk 'BEGIN {
        print "a,b,c,\"d, e\""
        for (k = 1; k <= 40; k++) print sin(k) "," sin(k) + cos(3 * k) / 2 "," sin(7 * k) "," sin(7 * k) - sin(k * k) / 2
    }' >X.csv
}

# holds FILTER COMMAND...: the command succeeds, and jq finds the filter true of its JSON.
holds() {
    local filter=$1
    shift
    "$@" --json --force >report.json
    jq -e "$filter" report.json >/dev/null || { cat report.json && false; }
}

# refuses TEXT ROWS...: a covariance with these rows gets the message, and no output.
refuses() {
    printf '%s\n' "${@:2}" >bad.csv
    fails 1 "bad.csv: $1" gft-learn --cov bad.csv --rho 0 -o L.npy
    [[ ! -e L.npy ]]
}

# refuses_rho TEXT RHO ROWS...: the same for any part of the message, and any rho.
refuses_rho() {
    printf '%s\n' "${@:3}" >bad.csv
    fails 1 "$1" gft-learn --cov bad.csv --prior none --rho "$2" -o none.npy
}

@test "every reference optimum is met" {
    needs_data
    rows=0
    while IFS=, read -r file prior rho objective _; do
        holds ".status == \"solved\" and (.objective - $objective | fabs) < 1e-5" \
            gft-learn --cov "$GFT_DATA/reference/covariances/$file" --prior "$prior" --rho "$rho" \
            --tolerance 1e-6 -o L.npy
        rows=$((rows + 1))
    done < <(tail -n +2 "$GFT_DATA/reference/optima.csv")
    ((rows > 20))
}

@test "the covariance of Fisher's irises gives the answer of R's glasso" {
    printf '%s\n' 0.681122222,-0.0421511111,1.26582,0.512828889 \
        -0.0421511111,0.188712889,-0.327458667,-0.120828444 \
        1.26582,-0.327458667,3.09550267,1.286972 \
        0.512828889,-0.120828444,1.286972,0.577132889 >S.csv
    printf '%s\n' 1.5190747,0,-0.1304475,0 0,5.299055,0,0 -0.1304475,0,0.3498624,-0.1683946 \
        0,0,-0.1683946,1.8164353 >R.csv
    holds '.edges == 2 and .relative_error < 1e-6' \
        gft-learn --cov S.csv --prior none --rho 1 --no-diagonal-penalty --compare R.csv
}

@test "each format holds the same Laplacian" {
    make_covariance
    gft-learn --cov - --rho 0.6 -o - <S.csv >piped.csv 2>report.txt
    grep -q 'status  *solved' report.txt
    for name in L.csv L.tsv L.npy L.mtx; do
        gft-learn --cov S.csv --rho 0.6 -o $name
        holds '.relative_error == 0 and .deltacon == 1' gft-learn --laplacian $name --compare piped.csv
    done
}

@test "the basis, eigenvalues and named edges are written" {
    make_samples
    gft-learn --samples X.csv --prior none --rho 0.2 --edges edges.csv
    [[ $(sed 's/,0\.[0-9]*$//' edges.csv | paste -sd /) == 'source,target,weight/a,b/c,"d, e"' ]]
    gft-learn --samples X.csv --rho 0.2 --basis B.csv --eigenvalues E.csv
    awk -F, 'NR == 1 { for (i = 1; i <= 4; i++) if (($i - 0.5) ^ 2 > 1e-24) exit 1 }' B.csv
    sort -gc E.csv
    [[ $(wc -l <E.csv) == 4 ]]
}

@test "samples are centred and divided by their number" {
    printf '%s\n' 1,10 3,12 5,17 >X.csv
    printf '%s\n' 1,3,5 10,12,17 >T.csv
    printf '%s\n' 2.6666666666666667,4.6666666666666667 4.6666666666666667,8.6666666666666667 >S.csv
    gft-learn --cov S.csv --rho 1 -o L.npy
    holds '.relative_error < 1e-9' gft-learn --samples X.csv --rho 1 --compare L.npy
    holds '.relative_error < 1e-9' gft-learn --samples T.csv --transpose --rho 1 --compare L.npy
    holds '.relative_error > 0.1' gft-learn --samples X.csv --no-centre --rho 1 --compare L.npy
}

@test "rho is chosen at the best point of its path" {
    make_samples
    make_covariance
    best='(.path | length) > 4 and .rho == (.path | min_by(.score) | .rho)'
    holds "$best and .criterion == \"held-out\"" gft-learn --samples X.csv -o L.npy
    holds "$best and .criterion == \"ebic\"" gft-learn --cov S.csv --count 50 --prior none -o L.npy
    holds '.rho == 0.04' gft-learn --cov S.csv -o L.npy
    fails 2 "pass --count" gft-learn --cov S.csv --rho auto -o L.npy
}

@test "every solver runs, and only a certified result is called solved" {
    make_samples
    for solver in exact glasso ddgl gl-sigrep; do
        holds '.status == "solved" and .gap < 1e-6' gft-learn --samples X.csv --solver $solver -o L.npy
    done
    holds '.status == "inexact" and .gap > 1e-4' \
        gft-learn --samples X.csv --rho 0.1 --solver proj-lasso -o L.npy
    cut=(gft-learn --samples X.csv --rho 0.1 --max-iterations 1 --tolerance 1e-12 -o cut.npy)
    fails 1 "X.csv: unfinished" "${cut[@]}"
    [[ ! -e cut.npy ]]
    holds '.status == "unfinished"' "${cut[@]}" --keep-unfinished
}

@test "a prior from a file acts like the named one, and a bad one is refused" {
    make_covariance
    printf '%s\n' 0.5,0.5 0.5,-0.5 0.5,0.5 0.5,-0.5 >U.csv
    gft-learn --cov S.csv --rho 0.1 --prior dct:2 -o L.npy
    holds '.relative_error < 1e-6' gft-learn --cov S.csv --rho 0.1 --prior U.csv --compare L.npy
    holds '.relative_error > 0.01' gft-learn --cov S.csv --rho 0.1 --prior dct:2 --width 4 --compare L.npy
    printf '%s\n' 1 1 1 1 >U.csv
    fails 1 "U.csv: the prior is not orthonormal: column 1 has length 2" gft-learn --cov S.csv --prior U.csv -o M.npy
    printf '%s\n' 0.6 0.8 >U.csv
    fails 1 "length 2, but S.csv has 4" gft-learn --cov S.csv --prior U.csv -o M.npy
    fails 1 "too few for the prior dct:5" gft-learn --cov S.csv --prior dct:5 -o M.npy
    fails 2 "not 'dct:x'" gft-learn --cov S.csv --prior dct:x -o M.npy
}

@test "a given matrix is projected and approximated" {
    printf '%s\n' 3,1 1,3 >P.csv
    printf '%s\n' 3,0 0,3 >exact.csv
    printf '%s\n' 4,0 0,4 >greedy.csv
    for method in exact greedy; do
        holds '.relative_error < 1e-12' gft-learn --laplacian P.csv --project $method --compare $method.csv
    done
    make_covariance
    holds '[.fast[].rotations] == [1, 2, 4, 8, 16, 30] and .fast[0].error > 0.1 and .fast[5].error < 1e-12' \
        gft-learn --laplacian S.csv --fast 30 --fast-rotations G.csv --fast-basis T.npy
    [[ $(wc -l <G.csv) == 30 && -s T.npy ]]
}

@test "a bad matrix is refused with its cause and place" {
    refuses "is not square: it has 2 rows and 3 columns" 1,2,3 4,5,6
    refuses "is not square: it has 3 rows and 2 columns" 1,2 3,4 5,6
    refuses "is not symmetric: row 1, column 2 is 1, but row 2, column 1 is 0" 2,1 0,2
    refuses "the matrix is indefinite" 1,2 2,1
    refuses "the covariance is singular" 1,1 1,1
    refuses "row 1, column 1 (line 1): 'NaN'" NaN,1 1,2
    refuses "row 1, column 1 is empty" ,1 1,2
    refuses "row 2, column 1 (line 4): '-inf'" '# note' ,a,b a,2,1 b,-inf,2
    refuses "row 2, column 2 is empty (line 2)" 2,1 1,
    refuses "row 2, column 1 is NaN" '%%MatrixMarket matrix array real general' '2 2' 2 nan 1 2
    printf '%s\n' 3,1 5,1 4,1 >X.csv
    fails 1 "column 2 is constant" gft-learn --samples X.csv --prior none --rho 1 --no-diagonal-penalty -o L.npy
    fails 1 "camera.png: is not a table" gft-learn --cov "$IMAGES/score/camera.png" -o L.npy
}

@test "dependent columns are named, and rounding is noted" {
    make_samples
    awk -F, 'NR == 1 { print "a,b,c,sum" } NR > 1 { print $1 "," $2 "," $3 "," $1 + $3 }' X.csv >sum.csv
    fails 0 "column 'sum' is a linear combination of columns 'a' and 'c'" gft-learn --samples sum.csv -o L.npy
    refuses_rho "column 2 is a copy or a multiple of column 1; raise --rho" 0 1,2 2,4
    refuses_rho "eigenvalue of -1, more than rounding explains" 5 1,2 2,1
    refuses_rho "eigenvalue of -0.001, which rho is too small to make up for" 1e-5 1,1.001 1.001,1
    fails 0 "eigenvalue of -0.001, as rounding can leave" gft-learn --cov bad.csv -o M.npy
    holds '(.least_eigenvalue + 0.001 | fabs) < 1e-9' gft-learn --cov bad.csv --count 9 -o M.npy
}

@test "the limit on size names the option that raises it" {
    refuses "a table of 20000 x 20000 is over the limit of 268435456 numbers; --max-cells" \
        '%%MatrixMarket matrix coordinate real general' '20000 20000 0'
    printf '%s\n' 3,1,2 5,2,7 >X.csv
    fails 1 "a table of 2 x 3 is over" gft-learn --samples X.csv --rho 1 --max-cells 5 -o L.npy
    fails 1 "a Laplacian of 3 variables is over" gft-learn --samples X.csv --rho 1 --max-cells 8 -o L.npy
    gft-learn --samples X.csv --rho 1 --max-cells 9 -o L.npy
}

@test "an ambiguous table names the option that settles it" {
    printf '%s\n' 0,1,2 0.5,3,1 2,1.5,7 >X.csv
    fails 1 "--header" gft-learn --samples X.csv --rho 1 -o L.npy
    holds '.samples == 2' gft-learn --samples X.csv --rho 1 --header yes -o L.npy
    printf '1,234\t5\n2,345\t7\n' >X.csv
    fails 1 "--decimal" gft-learn --samples X.csv --rho 1 -o M.npy
}

@test "a first row with weaker signs of labels is read, with a warning" {
    printf '%s\n' 2019,2021,2022 3,1,2 5,4,1 1,4000,3000 2500,2,5 >X.csv
    fails 0 "is read as a sample; if it holds labels, pass --header yes" \
        gft-learn --samples X.csv --rho 1 -o L.npy
    [[ -z $(gft-learn --samples X.csv --rho 1 --header no -o M.npy 2>&1 >/dev/null) ]]
    sed -i 1s/.*/2,4,5/ X.csv
    [[ -z $(gft-learn --samples X.csv --rho 1 -o N.npy 2>&1 >/dev/null) ]]
}

@test "a row that is left out, or read against its look, is a warning" {
    learn=(gft-learn --samples X.csv --rho 1 -o L.npy --force)
    printf '%s\n' 1,2 '#3,4' 5,1 '% 2,2' >X.csv
    fails 0 "line 2 (like 1 more) starts like a comment, but is a full row; it is left out" "${learn[@]}"
    printf '%s\n' a,4,2 '#7,3,4' b,5,1 >X.csv
    fails 0 "line 2 starts like a comment, but is a full row; it is read" "${learn[@]}"
    printf '%s\n' a,1,2 b,5,1 Mean,3,1.5 SD,2,0.5 >X.csv
    fails 0 "left out 2 rows, named 'Mean', 'SD'" "${learn[@]}"
    printf '%s\n' 4,2,1 2,4,2 1,2,4 >S.csv
    printf '%s\n' 4,0,0 2,4,0 1,2,4 >T.csv
    fails 0 "one triangle is all zeros" gft-learn --laplacian T.csv --compare S.csv
    holds '.relative_error == 0' gft-learn --laplacian T.csv --compare S.csv
}

@test "no name among the edges is a formula" {
    printf '%s\n' '=SUM(1),"@b,""c""",-3' 2,1,0 1,2,1 0,1,2 >S.csv
    gft-learn --cov S.csv --header yes --prior none --rho 0.5 --edges edges.csv
    [[ $(sed '1d; s/,[^,]*$//' edges.csv | paste -sd /) == "'=SUM(1),\"'@b,\"\"c\"\"\"/\"'@b,\"\"c\"\"\",-3" ]]
}

@test "an option that the prior does not use is a warning" {
    make_covariance
    fails 0 "--rotations: is ignored" gft-learn --cov S.csv --fast 2 --rotations 5
    fails 0 "--width: is ignored" gft-learn --cov S.csv --fast 2 --width 2
}

@test "a wrong call exits with 2, and no file is lost" {
    make_covariance
    fails 2 "give one of" gft-learn -o L.npy
    fails 2 "name an output" gft-learn --cov S.csv
    fails 2 "must end in" gft-learn --cov S.csv -o L.dat
    fails 2 "--rho" gft-learn --cov S.csv --rho -1 -o L.npy
    fails 2 "--solver" gft-learn --cov S.csv --solver fast -o L.npy
    fails 1 "S.csv" gft-learn --cov S.csv -o S.csv --force
    fails 1 "missing/B.npy" gft-learn --cov S.csv -o L.npy --basis missing/B.npy
    [[ $(ls) == S.csv ]]
}

@test "the library's example builds and finds the walk's path" {
    "${CC:-cc}" -Wall -Wextra -Werror ${SANITIZE:+"-fsanitize=$SANITIZE"} -I"$ROOT/learn" \
        "$ROOT/docs/examples/learn_graph.c" "$GFT_BUILD"/lib/libgft{learn,}.a -lopenblas -lm -pthread -o example
    ./example >edges.txt
    grep -q '^solved' edges.txt
    [[ $(awk 'NR > 1 && $4 > 0.1 { print $1 $2 $3 }' edges.txt | paste -sd ' ') == '0-1: 1-2: 2-3: 3-4: 4-5:' ]]
}

@test "the paper's experiment shows the gain from true eigenvectors" {
    holds '[.results[] | select(.table == 1 and (.method | test("GLASSO|Exact"))) | .relative_error.mean]
        | length == 8 and . == (sort | reverse)' "$GFT_BUILD/paper/paper" --draws 3 --figure figure.png
    [[ $(identify -format %wx%h figure.png) == 896x304 ]]
}
