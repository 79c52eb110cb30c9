#include "formats/xlsx/package.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

#include "formats/xlsx/workbook.h"

#define MEGABYTE ((uint64_t)1 << 20)
#define CHUNK 65536
#define MOST_PARTS 20000

/* A long tag, deep nesting or many names would otherwise take several times the part's size. */
#define MOST_PARSER_BYTES (8 * MEGABYTE)

struct JssPackage {
    JssHost *host;
    zip_t *archive;
    uint64_t unpacked; /* so far; parts may be read more than once */

    /* The part that is being read. */
    zip_file_t *part;
    XML_Parser parser;
    JssXmlReader reader;
    bool has_jumped;
    bool has_doctype;
};

/* Expat gives its allocator no state. This is back at 0 whenever there is no parser. */
static _Thread_local size_t parser_bytes;

static void *resize_for_parser(void *memory, size_t size)
{
    max_align_t *block = memory ? (max_align_t *)memory - 1 : NULL;
    size_t others = parser_bytes - (block ? *(size_t *)block : 0);

    if (size > MOST_PARSER_BYTES - others || (block = realloc(block, sizeof *block + size)) == NULL)
        return NULL;
    *(size_t *)block = size;
    parser_bytes = others + size;
    return block + 1;
}

static void *allocate_for_parser(size_t size)
{
    return resize_for_parser(NULL, size);
}

static void free_for_parser(void *memory)
{
    if (memory) {
        max_align_t *block = (max_align_t *)memory - 1;

        parser_bytes -= *(size_t *)block;
        free(block);
    }
}

static void close_part(JssPackage *package)
{
    if (package->parser)
        XML_ParserFree(package->parser);
    if (package->part)
        zip_fclose(package->part);
    package->parser = NULL;
    package->part = NULL;
}

static void close_package(void *state)
{
    JssPackage *package = state;

    close_part(package);
    if (package->archive)
        zip_discard(package->archive);
}

void jss_refuse_damage(JssHost *host, const char *detail)
{
    jss_refuse(host, JSS_ERROR_ARGUMENT, "the file", "is a damaged workbook",
               jss_host_text(host, detail), "Save it again as .xlsx or as CSV.");
}

static void require_room(JssHost *host, uint64_t used, uint64_t more)
{
    if (more > JSS_MOST_UNPACKED_MEGABYTES * MEGABYTE - used)
        jss_refuse(host, JSS_ERROR_LIMIT, "the file", "is a workbook that unpacks to too much",
                   jss_format(host, "The limit is %d MB.", JSS_MOST_UNPACKED_MEGABYTES),
                   "Delete the sheets that are not needed, or save the orders as CSV.");
}

/* Libzip lists all entries before it can be cancelled, and so they are counted first. */
static void require_few_parts(JssHost *host, const char *bytes, size_t length)
{
    int count = 0;

    for (const char *at = bytes, *end = bytes + length;
         (at = memchr(at, 'P', (size_t)(end - at))) != NULL && end - at >= 4; at++) {
        count += memcmp(at, "PK\1\2", 4) == 0 || memcmp(at, "PK\5\6", 4) == 0;
        if (count > MOST_PARTS)
            jss_refuse(host, JSS_ERROR_LIMIT, "the file", "is an archive of too many parts",
                       jss_format(host, "The limit is %d.", MOST_PARTS), NULL);
        jss_work(host, 4);
    }
}

JssPackage *jss_open_package(JssHost *host, const char *bytes, size_t length)
{
    JssPackage *package = JSS_NEW(host, JssPackage, 1);
    zip_error_t error;
    uint64_t size = 0;

    require_few_parts(host, bytes, length);
    package->host = host;
    jss_on_free(host, close_package, package);
    zip_error_init(&error);

    zip_source_t *source = zip_source_buffer_create(bytes, length, 0, &error);

    package->archive = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    zip_error_fini(&error);
    if (package->archive == NULL) {
        zip_source_free(source);
        jss_refuse_damage(host, "Its list of parts cannot be read. It may have been cut short.");
    }
    for (zip_int64_t i = zip_get_num_entries(package->archive, 0) - 1; i >= 0; i--) {
        zip_stat_t entry;

        if (zip_stat_index(package->archive, (zip_uint64_t)i, 0, &entry) == 0) {
            require_room(host, size, entry.size);
            size += entry.size;
        }
    }
    return package;
}

static const char *without_prefix(const char *name)
{
    for (const char *at = name; *at != '\0'; at++)
        if (*at == ':')
            return at + 1;
    return name;
}

const char *jss_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(without_prefix(attributes[0]), name) == 0)
            return attributes[1];
    return "";
}

typedef struct Event {
    const JssXmlReader *reader;
    const char *text; /* or an element's name */
    const char **attributes;
    size_t length;
} Event;

static void take_event(void *state)
{
    const Event *event = state;
    const JssXmlReader *reader = event->reader;

    if (event->attributes)
        reader->begin(reader->state, without_prefix(event->text), event->attributes);
    else if (event->length == 0)
        reader->end(reader->state, without_prefix(event->text));
    else
        reader->text(reader->state, event->text, event->length);
}

/* Nothing may jump out of Expat, which may also call once more after it has been stopped. */
static void pass_on(JssPackage *package, Event event)
{
    event.reader = &package->reader;
    if (!package->has_jumped && !package->host->contain(package->host, take_event, &event)) {
        package->has_jumped = true;
        XML_StopParser(package->parser, XML_FALSE);
    }
}

static void on_begin(void *package, const char *name, const char **attributes)
{
    pass_on(package, (Event){.text = name, .attributes = attributes});
}

static void on_end(void *package, const char *name)
{
    pass_on(package, (Event){.text = name});
}

static void on_text(void *package, const char *text, int length)
{
    if (length > 0)
        pass_on(package, (Event){.text = text, .length = (size_t)length});
}

/* No workbook declares entities, with which a few bytes could stand for very many. */
static void on_doctype(void *state, const char *name, const char *system, const char *public,
                       int has_subset)
{
    JssPackage *package = state;

    (void)name, (void)system, (void)public, (void)has_subset;
    package->has_doctype = true;
    XML_StopParser(package->parser, XML_FALSE);
}

static _Noreturn void refuse_part(const JssPackage *package, const char *path, const char *fault)
{
    jss_refuse_damage(package->host, jss_format(package->host, "In its part %s: %s.",
                                                strlen(path) < 200 ? path : "...", fault));
}

static _Noreturn void refuse_xml(const JssPackage *package, const char *path)
{
    enum XML_Error error =
        package->parser ? XML_GetErrorCode(package->parser) : XML_ERROR_NO_MEMORY;

    refuse_part(package, path,
                package->has_doctype           ? "it declares a document type"
                : error == XML_ERROR_NO_MEMORY ? "its tags are too long, too many or too deep"
                                               : XML_ErrorString(error));
}

static void parse(JssPackage *package, const char *path, uint64_t size)
{
    JssHost *host = package->host;

    for (zip_int64_t length = 1; length > 0; jss_work(host, CHUNK / 4)) {
        void *buffer = XML_GetBuffer(package->parser, CHUNK);

        if (buffer == NULL)
            refuse_xml(package, path);
        length = zip_fread(package->part, buffer, CHUNK);
        if (length < 0)
            refuse_part(package, path, zip_file_strerror(package->part));
        if ((uint64_t)length > size)
            refuse_part(package, path, "it unpacks to more than the archive says");
        size -= (uint64_t)length;

        enum XML_Status status = XML_ParseBuffer(package->parser, (int)length, length == 0);

        if (package->has_jumped)
            host->resume(host);
        if (status != XML_STATUS_OK)
            refuse_xml(package, path);
    }
}

/* Some programs write the folders of a path as Windows does. */
static bool find_part(const JssPackage *package, const char *path, zip_stat_t *entry)
{
    char *other = jss_copy_of(package->host, path, 1, strlen(path) + 1);

    for (char *slash = other; (slash = strchr(slash, '/')) != NULL;)
        *slash = '\\';
    jss_work(package->host, 16 * zip_get_num_entries(package->archive, 0));
    return zip_stat(package->archive, path, ZIP_FL_NOCASE, entry) == 0 ||
           zip_stat(package->archive, other, ZIP_FL_NOCASE, entry) == 0;
}

bool jss_read_part(JssPackage *package, const char *path, JssXmlReader reader)
{
    static const XML_Memory_Handling_Suite memory = {allocate_for_parser, resize_for_parser,
                                                     free_for_parser};
    zip_stat_t entry;

    if (!find_part(package, path, &entry))
        return false;
    require_room(package->host, package->unpacked, entry.size);
    package->unpacked += entry.size;
    if (entry.comp_method != ZIP_CM_STORE && entry.comp_method != ZIP_CM_DEFLATE)
        refuse_part(package, path, "it is packed as no workbook is");
    package->part = zip_fopen_index(package->archive, entry.index, 0);
    if (package->part == NULL)
        refuse_part(package, path, zip_strerror(package->archive));
    package->parser = XML_ParserCreate_MM(NULL, &memory, NULL);
    if (package->parser == NULL)
        refuse_xml(package, path);
    package->reader = reader;
    XML_SetUserData(package->parser, package);
    XML_SetElementHandler(package->parser, reader.begin ? on_begin : NULL,
                          reader.end ? on_end : NULL);
    XML_SetCharacterDataHandler(package->parser, reader.text ? on_text : NULL);
    XML_SetStartDoctypeDeclHandler(package->parser, on_doctype);
    parse(package, path, entry.size);
    close_part(package);
    return true;
}
