#include "document/names.h"

#include <string.h>

#include "base/random.h"
#include "base/sort.h"

#define FIRST_SLOT_COUNT 64
#define FIRST_TEXT_CAPACITY 1024

JssNames jss_names_create(JssHost *host)
{
    JssNames names = {.text_capacity = FIRST_TEXT_CAPACITY, .slot_count = FIRST_SLOT_COUNT};

    names.offsets = JSS_NEW(host, size_t, FIRST_SLOT_COUNT / 2);
    names.text = JSS_NEW(host, char, FIRST_TEXT_CAPACITY);
    names.slots = JSS_NEW(host, int32_t, FIRST_SLOT_COUNT);
    return names;
}

/* The slot that holds the string, or the empty one where it belongs. */
static int32_t *find_slot(JssHost *host, const JssNames *names, const char *text, size_t length)
{
    uint64_t hash = length;

    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)text[i]) * 0x100000001b3U;
    for (hash = jss_mix(hash);; hash++) {
        int32_t *slot = &names->slots[hash & (uint64_t)(names->slot_count - 1)];

        jss_work(host, 4);
        if (*slot == 0)
            return slot;

        const char *known = jss_names_text(names, *slot - 1);

        if (strncmp(known, text, length) == 0 && known[length] == '\0')
            return slot;
    }
}

static void double_slots(JssHost *host, JssNames *names)
{
    names->offsets = jss_resize(host, names->offsets, (size_t)names->slot_count, sizeof(size_t));
    names->slots = jss_resize(host, names->slots, 0, sizeof(int32_t));
    names->slot_count *= 2;
    names->slots = jss_resize(host, names->slots, (size_t)names->slot_count, sizeof(int32_t));
    for (int number = 0; number < names->count; number++) {
        const char *text = jss_names_text(names, number);

        *find_slot(host, names, text, strlen(text)) = number + 1;
    }
}

int jss_names_add(JssHost *host, JssNames *names, const char *text, size_t length)
{
    if (2 * names->count == names->slot_count)
        double_slots(host, names);

    int32_t *slot = find_slot(host, names, text, length);

    if (*slot != 0)
        return *slot - 1;
    if (names->text_used + length >= names->text_capacity) {
        names->text_capacity = 2 * names->text_capacity + length;
        names->text = jss_resize(host, names->text, names->text_capacity, 1);
    }
    names->offsets[names->count] = names->text_used;
    memcpy(names->text + names->text_used, text, length);
    names->text_used += length + 1;
    *slot = ++names->count;
    return *slot - 1;
}

static bool name_precedes(const void *context, int32_t a, int32_t b)
{
    return strcmp(jss_names_text(context, a), jss_names_text(context, b)) < 0;
}

void jss_names_sort(JssHost *host, JssNames *names, int32_t *new_number)
{
    JssMark mark = jss_mark(host);
    int32_t *order = jss_identity(host, names->count);
    size_t *offsets = JSS_NEW(host, size_t, names->count);

    jss_sort(host, order, names->count, name_precedes, names);
    for (int i = 0; i < names->count; i++) {
        new_number[order[i]] = i;
        offsets[i] = names->offsets[order[i]];
        jss_work(host, 1);
    }
    memcpy(names->offsets, offsets, (size_t)names->count * sizeof *offsets);
    names->slots = jss_resize(host, names->slots, 0, sizeof(int32_t));
    jss_free_since(host, mark);
}

int jss_names_find(const JssNames *names, const char *text)
{
    for (int low = 0, high = names->count; low < high;) {
        int middle = low + (high - low) / 2;
        int order = strcmp(jss_names_text(names, middle), text);

        if (order == 0)
            return middle;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return JSS_NONE;
}
