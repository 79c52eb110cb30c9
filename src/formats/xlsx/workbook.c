/* A workbook in Office Open XML (ECMA-376): which parts it has, and its list of sheets. */
#include <string.h>

#include "formats/cells/cells.h"
#include "formats/xlsx/workbook.h"
#include "formats/xlsx/worksheet.h"

#define MOST_SHEETS 1000
#define MOST_LINKS 10000
#define LONGEST_NAME 250

/* A relationship. Its type is the last word of a URL. */
typedef struct Link {
    const char *id;
    const char *type;
    const char *path;
} Link;

typedef struct Links {
    JssHost *host;
    const char *folder; /* of the part that they lead from, with its slash */
    JSS_ARRAY(Link) all;
} Links;

typedef struct Contents {
    JssWorkbook workbook;
    Links links;
    JssSheets sheets;
    const char **paths; /* by sheet */
} Contents;

bool jss_is_workbook(const char *bytes, size_t length)
{
    return length >= 4 && memcmp(bytes, "PK\3\4", 4) == 0;
}

static const char *keep(JssHost *host, const char *folder, const char *text)
{
    if (strlen(text) > LONGEST_NAME)
        jss_refuse_damage(host, "A part or a sheet has too long a name.");
    return jss_format(host, "%s%s", folder, text);
}

static void take_link(void *state, const char *name, const char **attributes)
{
    Links *links = state;
    const char *type = strrchr(jss_attribute(attributes, "Type"), '/');
    const char *target = jss_attribute(attributes, "Target");

    if (strcmp(name, "Relationship") != 0 || type == NULL ||
        *jss_attribute(attributes, "TargetMode") == 'E')
        return;
    if (links->all.count == MOST_LINKS)
        jss_refuse_damage(links->host, "It refers to too many parts.");

    bool is_from_root = *target == '/' || strncmp(target, "../", 3) == 0;

    JSS_PUSH(links->host, links->all,
             (Link){keep(links->host, "", jss_attribute(attributes, "Id")),
                    keep(links->host, "", type + 1),
                    keep(links->host, is_from_root ? "" : links->folder,
                         target + strspn(target, "./"))});
}

/* Those of a part, or with an empty path those of the package. */
static Links read_links(JssHost *host, JssPackage *package, const char *path)
{
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    Links links = {host,
                   jss_format(host, "%.*s", (int)(name - path), path),
                   {.items = JSS_NEW(host, Link, 0)}};

    jss_read_part(package, jss_format(host, "%s_rels/%s.rels", links.folder, name),
                  (JssXmlReader){.begin = take_link, .state = &links});
    return links;
}

/* `id` may be NULL for any. The path is empty if there is none. */
static const char *follow(const Links *links, const char *type, const char *id)
{
    jss_work(links->host, links->all.count);
    for (const Link *link = links->all.items; link < links->all.items + links->all.count; link++)
        if (strcmp(link->type, type) == 0 && (id == NULL || strcmp(link->id, id) == 0))
            return link->path;
    return "";
}

static bool is_set(const char **attributes, const char *name)
{
    return strcmp(jss_attribute(attributes, name), "1") == 0 ||
           strcmp(jss_attribute(attributes, name), "true") == 0;
}

/* A chart is a sheet too, but no worksheet. */
static void take_sheet(void *state, const char *name, const char **attributes)
{
    Contents *contents = state;
    JssHost *host = contents->workbook.host;
    const char *path = strcmp(name, "sheet") == 0
                           ? follow(&contents->links, "worksheet", jss_attribute(attributes, "id"))
                           : "";

    if (strcmp(name, "workbookPr") == 0 && is_set(attributes, "date1904"))
        contents->workbook.epoch = JSS_EPOCH_1904;
    if (strcmp(name, "calcPr") == 0)
        contents->workbook.is_uncalculated = is_set(attributes, "fullCalcOnLoad");
    if (*path == '\0')
        return;
    if (contents->sheets.count == MOST_SHEETS)
        jss_refuse(host, JSS_ERROR_LIMIT, "the file", "is a workbook of too many sheets",
                   jss_format(host, "The limit is %d.", MOST_SHEETS), NULL);
    contents->paths[contents->sheets.count] = path;
    JSS_PUSH(host, contents->sheets,
             (JssSheet){keep(host, "", jss_attribute(attributes, "name")), .is_in_workbook = true,
                        .is_hidden = strstr(jss_attribute(attributes, "state"), "idden") != NULL});
}

JssSheets jss_open_workbook(JssHost *host, const char *bytes, size_t length)
{
    Contents contents = {{host,
                          jss_open_package(host, bytes, length),
                          jss_text_create(host),
                          {.items = JSS_NEW(host, uint32_t, 0)},
                          .epoch = JSS_EPOCH_1900},
                         .sheets = {.items = JSS_NEW(host, JssSheet, 0)},
                         .paths = JSS_NEW(host, const char *, MOST_SHEETS)};
    JssWorkbook *workbook = &contents.workbook;
    Links root = read_links(host, workbook->package, "");
    const char *path = follow(&root, "officeDocument", NULL);

    contents.links = read_links(host, workbook->package, path);
    if (strstr(path, ".bin") == NULL)
        jss_read_part(workbook->package, path,
                      (JssXmlReader){.begin = take_sheet, .state = &contents});
    if (contents.sheets.count == 0)
        jss_refuse(host, JSS_ERROR_ARGUMENT, "the file", "is an archive, but no .xlsx workbook",
                   NULL, "Unpack it, or save the sheet as .xlsx or as CSV.");
    jss_text_append(&workbook->texts, "", 1);
    workbook->styles =
        jss_read_styles(host, workbook->package, follow(&contents.links, "styles", NULL));
    jss_read_shared_strings(workbook, follow(&contents.links, "sharedStrings", NULL));
    for (int i = 0; i < contents.sheets.count; i++)
        jss_read_worksheet(workbook, contents.paths[i], &contents.sheets.items[i]);
    for (int i = 0; i < contents.sheets.count; i++) {
        contents.sheets.items[i].text = workbook->texts.data;
        contents.sheets.items[i].epoch = workbook->epoch;
    }
    return contents.sheets;
}
