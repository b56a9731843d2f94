/* Every form of a table must give the same numbers. tests/cli/learn.bats checks the messages. */
#include "tests/support/unit.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/table/write.h"

#include <stdio.h>
#include <string.h>

static const double EXPECTED[] = {1.5, -2, 3000.25, 4, 0.125, 6};

static bool parse(const char *text, const table_options *options, table *result)
{
    return table_parse("test", (const uint8_t *)text, strlen(text), options, result);
}

static void assert_holds(table *result, size_t rows, size_t columns, const double *values)
{
    assert_int_equal(result->rows, rows);
    assert_int_equal(result->columns, columns);
    assert_memory_equal(result->values, values, rows * columns * sizeof *values);
    table_free(result);
}

static void assert_reads(const char *text, table_options options, size_t rows, size_t columns,
                         const double *values)
{
    table result;
    if (!parse(text, &options, &result) || result.rows != rows || result.columns != columns)
        fail_msg("misread: %s", text);
    assert_holds(&result, rows, columns, values);
}

TEST(text_as_people_save_it)
{
    static const char *const forms[] = {
        "1.5,-2,3000.25\n4,0.125,6",
        "\357\273\2771.5,-2,3000.25\r\n4,0.125,6\r\n\x1a",
        "1.5,-2,3000.25\r4,0.125,6\r",
        "a,b,c\n1.5,-2,3000.25\n4,0.125,6\n",
        "\"\",\"a\",\"b\",\"c\"\n\"1\",1.5,-2,3000.25\n\"2\",4,0.125,6\n",
        "\"a\" \"b\" \"c\"\n\"1\" 1.5 -2 3000.25\n\"2\" 4 0.125 6\n",
        ",0,1,2\n0,1.5,-2,3000.25\n1,4,0.125,6\n",
        "id,a,b,c\n1,1.5,-2,3000.25\n2,4,0.125,6\n",
        "New York,1.5,-2,3000.25\n\"Paris, Texas\",4,0.125,6\n",
        "Results, 2024\n\nname,a,b,c\nx,1.5,-2,3000.25\ny,4,0.125,6\nSource: a survey\n",
        "Results, 2024\nx,1.5,-2,3000.25\ny,4,0.125,6\n",
        "Table 1\n1.5 -2 3000.25\n4 0.125 6\n",
        "Data of 2024\n1.5 -2 3000.25\n4 0.125 6\n",
        "Run 7,,\n,,\n1.5,-2,3000.25\n,,\n4,0.125,6\n,,\n",
        "# made by \"hand\n% and MATLAB\n%so\n1.5,-2,3000.25 # first\n\n  # between\n4,0.125,6\n",
        "\"a\nb\",\"c\"\"d\",e\n\"1.5\",\" -2 \",\"3,000.25\"\n4,0.125,6\n",
        "a,b,\"Fat\n% of mass\"\n1.5,-2,3000.25\n4,0.125,6\n",
        "\"x\n# 1\",1.5,-2,3000.25\n# left,\"open\ny,4,0.125,6\n",
        "x 1\t1.5\t-2\t3000.25\t\nx 2\t4\t0.125\t6\t\n",
        "   1.5e0   -2.   3.00025D+03\n\t+4\t.125  6\n",
        "1.5,\t-2,\t3000.25,\n4 , 0.125 , 6,\n",
        "sep=;\na;b;c\n1,5;-2;3.000,25\n4;0,125;6\n",
        "1,5\t\342\210\2222\t3\302\240000,25\n4\t0,125\t6\n",
        "1,5 -2 3000,25\n4,0 0,125 6\n",
        "\"1,5\",-2,\"3000,25\"\n4,\"0,125\",6\n",
        ",1.5,-2,3000.25\n,4,0.125,6\n",
        "caf\xe9|b|c|kind\n1.5|-2|3000.25|x\n4|0.125|6|y\n",
        "n,a,b,c\nx,1.5,-2,3000.25\ny,4,0.125,6\nTotal,5.5,-1.875,3006.25\n",
        "150%,-2,\"$3,000.25\"\n400 %,0.125,$6\n",
        "1,5 \342\202\254;-200%;3000,25\n4 \342\202\254;1,25e1%;6\n",
        "1.5,-$2,3000.25\n4,$ 0.125,6\n",
        "name,a,b,c\n#7,1.5,-2,3000.25\ny,4,0.125,6\n",
        "name,a,b,c\n#1,1.5,-2,3000.25\n#2,4,0.125,6\n",
        "x 1.5 -2 3000.25\n# y 7 8 9\n%z 4 0.125 6\n",
        "\"# of x\";1,5;-2;3000,25\n//y;7;8;9\nz;4;0,125;6\n",
        "1.5,-2,3000.25\n#7,8,9\n4,0.125,6\n",
        "a,b,,c\n1.5,-2,,3000.25\n4,0.125,,6\n",
        "#,a,b,c\n1,1.5,-2,3000.25\n2,4,0.125,6\n",
        "n,a,b,c\nx,1.5,-2,3000.25\ny,4,0.125,6\nGrand Total,1,2,3\nSource: a survey\n",
        "n,a,b,c\nx,1.5,-2,3000.25\ny,4,0.125,6\n\nN,2,2,2\nMean:,1,2,3\nStd. Dev.,1,,3\n",
        ("x,1.5,-2,3000.25\ny,4,0.125,6\ncount,2,2,2\nmean,1,2,3\nstd,1,2,3\nmin,1,2,3\n25%,1,2,"
         "3\nmax,1,2,3\n"),
        "x,1.5,-2,3000.25\ny,4,0.125,6\nSD,1,2,3\n",
        "x,1.5,-2,3000.25\ny,4,0.125,6\nMax,4,0.125,3000.25\n",
        "x,1.5,-2,3000.25\nEast Total,1,2,3\ny,4,0.125,6\nWest Total,1,2,3\nTOTAL (all),1,2,3\n",
        "a,b,c\n1.5,-2,3000.25\n4,0.125,6\nAverage,1,2,3\n",
        "NY,1.5,-2,3000.25\nSD,4,0.125,6\nTotal,1,2,3\n",
        ("%%MatrixMarket matrix array real general\n% by columns\n2 "
         "3\n1.5\n4\n-2\n.125\n3000.25\n6\n"),
        ("%%MatrixMarket matrix coordinate real general\r\n2 3 7\r\n1 1 1\r\n1 1 .5\r\n1 2 -2\r\n"
         "1 3 3000.25\r\n2 1 4\r\n2 2 .125\r\n2 3 6\r\n"),
    };
    for (size_t k = 0; k < COUNT_OF(forms); k++)
        assert_reads(forms[k], (table_options){0}, 2, 3, EXPECTED);
}

TEST(utf16_in_either_order_with_or_without_a_mark)
{
    const char text[] = "a\tb\tc\r\n1.5\t-2\t3000.25\r\n4\t0.125\t6\r\n";
    for (size_t form = 0; form < 4; form++) {
        size_t low = form % 2;
        size_t skip = form / 2 * 2;
        uint8_t data[2 * sizeof text] = {0};
        data[low] = 0xff;
        data[1 - low] = 0xfe;
        for (size_t i = 0; text[i]; i++)
            data[2 + 2 * i + low] = (uint8_t)text[i];
        table result;
        assert_true(table_parse("test", data + skip, sizeof data - skip, NULL, &result));
        assert_string_equal(result.names[2], "c");
        assert_holds(&result, 2, 3, EXPECTED);
    }
}

TEST(a_square_tells_numeric_labels_from_data)
{
    static const char *const forms[] = {
        "0,1,2\n1.0,2,3\n2,5,6\n3,6,9\n",
        "1,1.0,2,3\n2,2,5,6\n3,3,6,9\n",
        "x,1,2,3\n1,1,2,3\n2,2,5,6\n3,3,6,9\n",
        "1,2,3\n2,5,6\n3,6,9\n",
        ",a,b,total\na,1,2,3\nb,2,5,6\ntotal,3,6,9\n",
        "nm,450,550,650\n450,1.0,2,3\n550,2,5,6\n650,3,6,9\n",
        ",a,b,sd\na,1,2,3\nb,2,5,6\nsd,3,6,9\nMean,4,4,4\nSD,1,1,1\n",
        "1\n2,5\n3,6,9\n",
        "1,,\n2,5,\n3,6,9\n",
        "1,2,3\n,5,6\n,,9\n",
        "1\t2\t3\n\t5\t6\n\t\t9\n",
        "1 2 3\n  5 6\n    9\n",
        "a b c\na 1\nb 2 5\nc 3 6 9\n",
        "Table 1\n,a,b,c\na,1\nb,2,5\nc,3,6,9\n",
        "a,b,c\n1,NA,NA\n2,5,NA\n3,6,9\n",
        ";a;b;c\na;1;2;3\nb;-;5;6\nc;-;-;900%\n",
        "%%MatrixMarket matrix array integer symmetric\n3 3\n1 2 3 5 6 9\n",
    };
    for (size_t k = 0; k < COUNT_OF(forms); k++)
        assert_reads(forms[k], (table_options){.square = true}, 3, 3,
                     (double[]){1, 2, 3, 2, 5, 6, 3, 6, 9});
    static const char *const damaged[] = {",.2,.3\n.2,5,.6\n.3,.6,9\n", "x,2,3\n2,5,6\n3,6,9\n",
                                          "1\n2\n3,6,9\n", "1,,3\n2,5,\n3,6,9\n",
                                          "-\n2,-\n3,6,-\n"};
    for (size_t k = 0; k < COUNT_OF(damaged); k++) {
        table result;
        if (parse(damaged[k], &(table_options){.square = true}, &result) &&
            result.rows == result.columns)
            fail_msg("accepted: %s", damaged[k]);
        table_free(&result);
    }
}

TEST(a_header_may_start_like_a_comment)
{
    static const char *const forms[][2] = {
        {"%fat,b\n1,2\n", "%fat"},           {"Title\n% fat;b\n1;2\n", "% fat"},
        {"# a note\n#id\tb\n1\t2\n", "#id"}, {"# a,b\n1,2\n", "a"},
        {"# by hand, in May\n1,2\n", NULL},  {"a,b\n#c,d\n1,2\n", "a"}};
    for (size_t k = 0; k < COUNT_OF(forms); k++) {
        table result;
        assert_true(parse(forms[k][0], NULL, &result));
        assert_string_equal(result.names ? result.names[0] : "none",
                            forms[k][1] ? forms[k][1] : "none");
        assert_holds(&result, 1, 2, (double[]){1, 2});
    }
}

/* The number of rows that are read when `first` and `last` surround twelve of samples; 0 if the
 * table is refused. The samples are the values from 1 to 5, times the scale. */
static size_t rows_read(const char *first, double scale, const char *last, table_options options)
{
    char text[1024];
    char *end = stpcpy(text, first);
    const char *name = *first > '9' || *first == ',' || *last > '9' ? "x," : "";
    for (const char *digit = "412551553255422523422414544352244114"; *digit; digit += 3)
        end += sprintf(end, "%s%g,%g,%g\n", name, scale * (digit[0] - '0'),
                       scale * (digit[1] - '0'), scale * (digit[2] - '0'));
    stpcpy(end, last);
    options.has_flags = true;
    table result;
    size_t rows = parse(text, &options, &result) ? result.rows : 0;
    table_free(&result);
    return rows;
}

TEST(a_header_of_numbers_is_never_a_sample_in_silence)
{
    static const struct {
        const char *row;
        double scale;
        bool is_doubtful;
    } cases[] = {{.row = "450,550,650\n", .scale = 0.37, .is_doubtful = true},
                 {.row = "450,550,650\n", .scale = 211, .is_doubtful = true},
                 {.row = "region,2019,2020,2021\n", .scale = 0.37, .is_doubtful = true},
                 {.row = ",2019,2020,2021\n", .scale = 701, .is_doubtful = true},
                 {.row = "0,1,2\n", .scale = 1, .is_doubtful = true},
                 {.row = "1702.5,1650.1,1433.8\n", .scale = 0.37, .is_doubtful = true},
                 {.row = "5%,10%,25%\n", .scale = 1, .is_doubtful = true},
                 {.row = "1,2,3\n", .scale = 1, .is_doubtful = false},
                 {.row = "0,0,0\n", .scale = 0.37, .is_doubtful = false},
                 {.row = "1,0,1\n", .scale = 0.37, .is_doubtful = false},
                 {.row = "0.4,0.9,1.7\n", .scale = 0.37, .is_doubtful = false},
                 {.row = "300,640,1000\n", .scale = 211, .is_doubtful = false}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        if (rows_read(cases[k].row, cases[k].scale, "", (table_options){0}) !=
            (cases[k].is_doubtful ? 0 : 13))
            fail_msg("misjudged: %s", cases[k].row);
        assert_int_equal(
            rows_read(cases[k].row, cases[k].scale, "", (table_options){.header = TABLE_YES}), 12);
    }
    assert_int_equal(rows_read("450,550,650\n", 1, "", (table_options){.header = TABLE_NO}), 13);
    const char *spectra =
        "nm,a,b,c,d,Mean\n450,.1,.7,.3,.2,9\n550,.4,.2,.9,.6,9\n650,.3,.5,.2,.8,9\n";
    table_options options = {.transposed = true, .has_flags = true};
    table result;
    assert_false(parse(spectra, &options, &result));
    options.row_names = TABLE_YES;
    assert_reads(spectra, options, 3, 4,
                 (double[]){.1, .7, .3, .2, .4, .2, .9, .6, .3, .5, .2, .8});
}

TEST(a_last_row_is_left_out_only_if_it_sums_up)
{
    assert_int_equal(rows_read("", 1, "44,37,36\n", (table_options){0}), 12);
    assert_int_equal(rows_read("", 1, "Yhteensa,44,37,36\n", (table_options){0}), 12);
    assert_int_equal(rows_read("", 1, "44,38,36\n", (table_options){0}), 13);
    assert_int_equal(rows_read("", 1, "Max,3,1,7\n", (table_options){0}), 13);
    assert_int_equal(rows_read("", 1, "Total fat,3,1,2\n", (table_options){0}), 13);
    assert_reads("NY,1\nPA,2\nSD,3\n", (table_options){0}, 3, 1, (double[]){1, 2, 3});
}

TEST(options_settle_what_is_ambiguous)
{
    const char *counting = "1,2,3\n0.5,7,8\n";
    const char *indexed = "1,.5\n2,.5\n3,.5\n4,.5\n5,.5\n";
    table result;
    assert_false(parse(counting, NULL, &result));
    assert_reads(counting, (table_options){.header = TABLE_YES}, 1, 3, (double[]){0.5, 7, 8});
    assert_reads(counting, (table_options){.header = TABLE_NO}, 2, 3,
                 (double[]){1, 2, 3, 0.5, 7, 8});
    assert_false(parse(indexed, NULL, &result));
    assert_reads(indexed, (table_options){.row_names = TABLE_YES}, 5, 1,
                 (double[]){.5, .5, .5, .5, .5});
    assert_false(parse("1,234\t5\n", NULL, &result));
    assert_reads("1,234\t5\n", (table_options){.decimal = TABLE_POINT}, 1, 2, (double[]){1234, 5});
    assert_reads("1,234\t5\n", (table_options){.decimal = TABLE_COMMA}, 1, 2, (double[]){1.234, 5});
    assert_reads("1,5\n2,5\n", (table_options){.decimal = TABLE_COMMA}, 2, 1, (double[]){1.5, 2.5});
}

TEST(columns_are_chosen_by_name_or_number)
{
    static const char *const forms[] = {
        "PSNR (dB),note,Bpp\n30,,0.5\n35,fine,1\n",
        "# bpp psnr\n0.5 30\n1 35\n",
        "My curve, smoothed\nbpp,psnr\nbits,dB\n0.5,30\n1,35\n",
    };
    for (size_t k = 0; k < COUNT_OF(forms); k++)
        assert_reads(forms[k], (table_options){.columns = "bpp,psnr"}, 2, 2,
                     (double[]){0.5, 30, 1, 35});
    assert_reads("1,2,3,4\n", (table_options){.columns = "4,1-2"}, 1, 3, (double[]){4, 1, 2});
}

TEST(no_damaged_row_is_passed_over)
{
    static const char *const forms[] = {
        "1,x,3\n4,5,6\n7,8,9\n",
        "x,2,3\n4,5,6\n7,8,9\n",
        "NaN,NaN\n1,2\n3,4\n",
        "1,2\n3,4\nx,y\n",
        "#N/A,2\n3,4\n5,6\n",
        "1,2\n3,4,5\n6,7\n",
        "1,2\n3,4\n5\n",
        "1\n2,3\n4,5\n",
        "5%,1\n6,2\n",
        "$5,1\n\302\2436,2\n",
        "5%5,1\n6%,2\n",
        "1\n2,3\n4,5,6\n",
        "a,b,c\n1,2,\n3,4,\n",
        "1,2\n\"3,4\n",
        "1,0x10\n",
        "1,1e999\n",
        "1,5;2\n3.5;4\n",
        "a,b\n",
        "%%MatrixMarket matrix array real general\n2 1\n1\n",
        "%%MatrixMarket matrix array real general\n1 1\n1\n2\n",
        "%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 1\n",
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n",
        "%%MatrixMarket matrix coordinate real general\n4000000000 4000000000 0\n",
    };
    for (size_t k = 0; k < COUNT_OF(forms); k++) {
        table result;
        if (parse(forms[k], NULL, &result))
            fail_msg("accepted: %s", forms[k]);
    }
}

static size_t make_npy(uint8_t *file, const char *type, const char *rest, const void *data,
                       size_t size)
{
    int length = sprintf((char *)file + 10, "{'descr': '%s', 'fortran_order': %s, }\n", type, rest);
    memcpy(file, (uint8_t[]){0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, (uint8_t)length, 0}, 10);
    memcpy(file + 10 + length, data, size);
    return 10 + (size_t)length + size;
}

TEST(npy_of_every_real_type)
{
    static const struct {
        const char *type, *bytes;
        double value;
    } items[] = {
        {.type = "|b1", .bytes = "\1", .value = 1},
        {.type = "|i1", .bytes = "\xfe", .value = -2},
        {.type = "|u1", .bytes = "\xfe", .value = 254},
        {.type = "<i2", .bytes = "\xfe\xff", .value = -2},
        {.type = ">u2", .bytes = "\xff\xfe", .value = 65534},
        {.type = ">i4", .bytes = "\xff\xff\xff\xfe", .value = -2},
        {.type = "<u4", .bytes = "\0\0\0\x80", .value = 0x1p31},
        {.type = "<i8", .bytes = "\0\0\0\0\0\0\0\x80", .value = -0x1p63},
        {.type = ">u8", .bytes = "\x80\0\0\0\0\0\0\0", .value = 0x1p63},
        {.type = "<f2", .bytes = "\0\xbe", .value = -1.5},
        {.type = ">f2", .bytes = "\0\1", .value = 0x1p-24},
        {.type = ">f4", .bytes = "\x3f\xc0\0\0", .value = 1.5},
        {.type = "<f8", .bytes = "\0\0\0\0\0\0\xf8\xbf", .value = -1.5},
    };
    uint8_t file[256];
    table result;
    for (size_t k = 0; k < COUNT_OF(items); k++) {
        size_t size = make_npy(file, items[k].type, "False, 'shape': (1,)", items[k].bytes,
                               (size_t)(items[k].type[2] - '0'));
        assert_true(table_parse("test", file, size, NULL, &result));
        assert_string_equal(result.item_type, items[k].type + 1);
        assert_holds(&result, 1, 1, &items[k].value);
    }
    size_t size = make_npy(file, "<c8", "False, 'shape': (1,)", "12345678", 8);
    assert_false(table_parse("test", file, size, NULL, &result));
}

TEST(npy_in_fortran_order_and_cut_anywhere)
{
    uint8_t file[256];
    table result;
    size_t size =
        make_npy(file, "|u1", "True, 'shape': (2, 3, 2)", "\0\6\2\10\4\12\1\7\3\11\5\13", 12);
    assert_true(table_parse("test", file, size, NULL, &result));
    assert_true(result.dimensions == 3 && result.shape[1] == 3);
    assert_holds(&result, 2, 6, (double[]){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11});
    for (size_t cut = 0; cut < size; cut++)
        assert_false(table_parse("test", file, cut, NULL, &result));
}

TEST(what_is_written_reads_back_exactly)
{
    static const char *const endings[] = {"csv", "tsv", "NPY", "mtx"};
    double values[] = {1. / 3, 0, 0, -1e-300, 6.02e23, 1234};
    output_setup(true);
    for (size_t k = 0; k < 2 * COUNT_OF(endings); k++) {
        size_t columns = 2 + k % 2; /* the square is symmetric */
        char path[32];
        snprintf(path, sizeof path, "%zu.%s", k, endings[k / 2]);
        table result;
        assert_true(table_write(path, TABLE_BY_NAME,
                                &(table){.rows = 2, .columns = columns, .values = values}));
        assert_true(output_commit());
        assert_true(table_read(path, NULL, &result));
        assert_holds(&result, 2, columns, values);
        output_discard();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_as_people_save_it),
        cmocka_unit_test(utf16_in_either_order_with_or_without_a_mark),
        cmocka_unit_test(a_square_tells_numeric_labels_from_data),
        cmocka_unit_test(a_header_may_start_like_a_comment),
        cmocka_unit_test(a_header_of_numbers_is_never_a_sample_in_silence),
        cmocka_unit_test(a_last_row_is_left_out_only_if_it_sums_up),
        cmocka_unit_test(options_settle_what_is_ambiguous),
        cmocka_unit_test(columns_are_chosen_by_name_or_number),
        cmocka_unit_test(no_damaged_row_is_passed_over),
        cmocka_unit_test(npy_of_every_real_type),
        cmocka_unit_test(npy_in_fortran_order_and_cut_anywhere),
        test_in_empty_folder(what_is_written_reads_back_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
