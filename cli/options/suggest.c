#include "cli/options/suggest.h"

#include "base/array.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum {
    LONGEST_WORD = 40,
    LEAST_PART = 3, // letters, for a part of a word to suggest the whole
    LETTERS_PER_SLIP = 3,
};

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

// Letters added, dropped, changed, or swapped with their neighbour.
static size_t slips_between(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t slips[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                slips[i][j] = i + j;
                continue;
            }
            slips[i][j] = least(least(slips[i - 1][j], slips[i][j - 1]) + 1,
                                slips[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                slips[i][j] = least(slips[i][j], slips[i - 2][j - 2] + 1);
        }
    }
    return slips[a_length][b_length];
}

void suggestion_offer(struct suggestion *suggestion, const char *candidate) {
    size_t typed_length = strlen(suggestion->typed);
    size_t candidate_length = strlen(candidate);
    if (typed_length > LONGEST_WORD || candidate_length > LONGEST_WORD)
        return;
    size_t distance = slips_between(suggestion->typed, typed_length, candidate, candidate_length);
    bool is_part = typed_length >= LEAST_PART && strcasestr(candidate, suggestion->typed);
    if (!is_part && distance > candidate_length / LETTERS_PER_SLIP)
        return;
    if (!suggestion->best || distance < suggestion->distance) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

const char *suggestion_for_habit(const char *command, const char *option) {
    static const struct {
        const char *commands;
        const char *option;
        const char *advice;
    } habits[] = {
        {"analyze top admit", "-r", "name the capture without it"},
        {"analyze top admit", "-I", "name the capture without it"},
        {"analyze top admit watch", "-Y", "-f takes a filter as in tcpdump, such as 'port 5060'"},
        {"analyze", "-i", "for a live interface use 'rtpgauge top' or 'rtpgauge watch'"},
        {"watch", "-r", "for a capture use 'rtpgauge analyze'"},
        {"analyze admit watch", "-w", "-o FILE writes the results; tcpdump records packets"},
        {"analyze admit watch plan model simulate", "--json", "write --format json"},
        {"analyze admit watch plan model simulate", "--csv", "write --format csv"},
        {"top", "--format", "it only draws; 'rtpgauge analyze' and 'rtpgauge watch' write reports"},
        {"table build", "--format", "a table's file has one form, and 'table show' converts it"},
        {"analyze watch plan model", "--html", "write --format html"},
    };
    for (size_t i = 0; i < COUNT_OF(habits); i++) {
        if (strcmp(option, habits[i].option) == 0 && strstr(habits[i].commands, command))
            return habits[i].advice;
    }
    return NULL;
}
