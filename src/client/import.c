/* jss import. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "client/command.h"
#include "client/files.h"

/* It may be a pipe, whose size nobody knows. */
static JssFile read_file(const char *path, size_t room)
{
    bool is_input = strcmp(path, "-") == 0;
    FILE *stream = is_input ? stdin : fopen(path, "rb");
    JssFile file = {is_input ? NULL : path};

    for (size_t capacity = 1 << 16; stream && !feof(stream) && !ferror(stream); capacity *= 2) {
        file.bytes = jss_need(realloc(file.bytes, capacity));
        file.length += fread(file.bytes + file.length, 1, capacity - file.length, stream);
        if (file.length > room)
            jss_give_up(JSS_EXIT_FAILED, "the files have over %zu MB", JSS_MOST_FILE_BYTES >> 20);
    }
    if (stream == NULL || ferror(stream))
        jss_give_up(JSS_EXIT_FAILED, "cannot read the file %s: %s", path, strerror(errno));
    if (!is_input)
        (void)fclose(stream);
    file.bytes = file.bytes ? file.bytes : jss_need(malloc(1));
    return file;
}

void jss_import_command(JssCommand *command)
{
    JssImportRequest request = {command->words[0], jss_flag_or(command, JSS_FLAG_FORMAT, "auto"),
                                jss_flag_or(command, JSS_FLAG_OPTIONS, "{}"),
                                command->flags[JSS_FLAG_REPLACE] != NULL};
    JssFile files[JSS_MOST_FILES];
    size_t room = JSS_MOST_FILE_BYTES;
    int count = command->word_count - 1;

    for (int i = 0; i < count; room -= files[i++].length)
        files[i] = read_file(command->words[1 + i], room);
    jss_open_session(command);

    /* A signal that comes while the files are on their way cancels nothing, but prevents the
     * commit. */
    PQclear(jss_run(command, "BEGIN", NULL, 0));

    PGresult *summary =
        jss_require_success(command, jss_send_files(&command->session, request, files, count));

    PQclear(jss_run(command, "COMMIT", NULL, 0));
    jss_print_table(summary);
    PQclear(summary);
    for (int i = 0; i < count; i++)
        free(files[i].bytes);
}
