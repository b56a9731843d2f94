#include "tools/lib/table/reader.h"

#include "tools/lib/cli/message.h"

bool table_check_size(const table_reader *reader, size_t rows, size_t columns)
{
    const table_options *options = &reader->options;
    return rows <= options->max_cells / columns ||
           cli_error(reader->name, "a table of %zu x %zu is over the limit of %zu numbers%s", rows,
                     columns, options->max_cells,
                     options->has_limit_flag ? "; --max-cells raises it" : "");
}

bool table_allocate(const table_reader *reader, size_t rows, size_t columns)
{
    if (rows == 0 || columns == 0)
        return cli_error(reader->name, "holds no numbers");
    if (!table_check_size(reader, rows, columns))
        return false;
    return table_make(rows, columns, reader->result) || cli_out_of_memory(reader->name);
}

bool table_refuse_labels(const table_reader *reader, const char *what, const char *flag)
{
    if (!reader->options.has_flags)
        return cli_error(reader->name,
                         "%s, so it may be labels or data; remove it or give it names", what);
    return cli_error(reader->name, "%s, so it may be labels or data; say which with %s yes or no",
                     what, flag);
}
