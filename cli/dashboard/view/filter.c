#include "cli/dashboard/view/filter.h"

#include "base/utf8.h"
#include "rtp/sip/pattern.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#define IGNORE_CASE "(?i)"

static void compile(struct filter *filter) {
    char source[sizeof IGNORE_CASE + FILTER_BYTES];
    struct error unheard;
    snprintf(source, sizeof source, IGNORE_CASE "%s", filter->text);
    sip_patterns_destroy(filter->compiled);
    filter->compiled = filter->text[0] ? sip_patterns_create(source, &unheard) : NULL;
    filter->is_literal =
        filter->text[0] && !(filter->compiled && sip_patterns_have_expression(filter->compiled));
}

void filter_append(struct filter *filter, uint32_t character) {
    char bytes[MB_LEN_MAX];
    int size = utf8_is_control(character) ? -1 : wctomb(bytes, (wchar_t)character);
    size_t length = strlen(filter->text);
    if (size <= 0 || length + (size_t)size >= FILTER_BYTES)
        return;
    snprintf(filter->text + length, FILTER_BYTES - length, "%.*s", size, bytes);
    compile(filter);
}

void filter_backspace(struct filter *filter) {
    char *last = filter->text;
    uint32_t character;
    for (char *next = last; *next; next += utf8_decode(next, SIZE_MAX, &character))
        last = next;
    *last = '\0';
    compile(filter);
}

void filter_clear(struct filter *filter) {
    filter->text[0] = '\0';
    compile(filter);
}

bool filter_matches(void *filter, const char *text) {
    const struct filter *typed = filter;
    return typed->is_literal ? strcasestr(text, typed->text) != NULL
                             : sip_patterns_keep(typed->compiled, text);
}
