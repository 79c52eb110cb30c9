/*
 * The reader of workbooks. An input is an archive, or texts between form feeds that are packed into
 * one: the workbook, its styles, its strings and its sheets. No mutation gets past a checksum.
 */
#include "formats/xlsx/workbook.h"
#include "harness.h"

#include <stdlib.h>
#include <string.h>
#include <zip.h>

#include "model/problem.h"
#include "support/plain_sheets.h"

#define MOST_BYTES 65536
#define LINK(id, type, target) "<Relationship Id='" id "' Type='/" type "' Target='" target "'/>"

static void add_part(zip_t *archive, const char *path, const char *text, size_t length)
{
    zip_int64_t index = zip_file_add(archive, path, zip_source_buffer(archive, text, length, 0), 0);

    if (index < 0 || zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_STORE, 0) != 0)
        abort();
}

static size_t pack(const char *input, char *bytes)
{
    static const char root[] = "<r>" LINK("0", "officeDocument", "w") "</r>";
    static const char links[] = "<r>" LINK("s", "styles", "s") LINK("t", "sharedStrings", "t")
        LINK("1", "worksheet", "1") LINK("2", "worksheet", "2") LINK("3", "worksheet", "3")
            LINK("4", "worksheet", "4") "</r>";
    zip_source_t *output = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *archive = zip_open_from_source(output, ZIP_TRUNCATE, NULL);

    zip_source_keep(output);
    add_part(archive, "_rels/.rels", root, strlen(root));
    add_part(archive, "_rels/w.rels", links, strlen(links));
    for (const char *path = "wst1234"; *path != '\0' && *input != '\0'; path++) {
        size_t length = strcspn(input, "\f");

        add_part(archive, (char[]){*path, '\0'}, input, length);
        input += length + (input[length] != '\0');
    }
    if (zip_close(archive) != 0 || zip_source_open(output) != 0)
        abort();

    zip_int64_t length = zip_source_read(output, bytes, MOST_BYTES);

    zip_source_close(output);
    zip_source_free(output);
    return (size_t)length;
}

void fuzz_input(JssDocument *document, const char *input, size_t size)
{
    JssHost *host = document->host;
    const JssDocument *before = NULL;

    if (!jss_is_workbook(input, size)) {
        char *bytes = JSS_NEW(host, char, MOST_BYTES);

        size = pack(input, bytes);
        input = bytes;
    }

    JssSheets sheets = jss_open_workbook(host, input, size);

    for (int i = 0; i < 2; i++) {
        JssImport import = plain_import(before ? jss_document_create(host) : document, sheets);

        import.before = before;
        jss_read_clock_texts(&import);
        jss_read_sheets(&import);
        if (import.questions.count > 0)
            return;
        jss_document_finish(import.document);
        before = import.document;
    }
    jss_problem_build(before);
}
