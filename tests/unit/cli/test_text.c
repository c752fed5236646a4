#include "cli/render/text.h"
#include "tests/support/written.h"

#include <locale.h>
#include <string.h>

#define REPLACED "\xef\xbf\xbd"

static const char *through(void (*put)(FILE *, const char *), const char *text) {
    FILE *file = written_begin();
    put(file, text);
    return written_end(file);
}

static void json_escapes_quotes_and_controls(void **state) {
    (void)state;
    assert_string_equal(through(text_put_json, "a\"b\\c\n\x1b\xc2\x9b"),
                        "\"a\\\"b\\\\c\\u000a\\u001b\\u009b\"");
    assert_string_equal(through(text_put_json, "Zürich 東京 😀"), "\"Zürich 東京 😀\"");
}

// The ill-formed sequences of RFC 3629: overlong, a surrogate, past U+10FFFF, cut short, stray.
static void invalid_utf8_is_replaced_byte_by_byte(void **state) {
    (void)state;
    assert_string_equal(through(text_put_html, "\xc0\xaf"), REPLACED REPLACED);
    assert_string_equal(through(text_put_screen, "\xe0\x80\xaf"), "???");
    assert_string_equal(through(text_put_screen, "\xed\xa0\x80"), "???");
    assert_string_equal(through(text_put_screen, "\xf4\x90\x80\x80"), "????");
    assert_string_equal(through(text_put_screen, "x\xe2\x82"), "x??");
    assert_string_equal(through(text_put_json, "\xff"), "\"" REPLACED "\"");
}

static void screen_gets_no_escape_sequence(void **state) {
    (void)state;
    assert_string_equal(through(text_put_screen, "\x1b[2J\r\xc2\x9b\x7f"), "?[2J???");
    const char right_to_left_override[] = {'\xe2', '\x80', '\xae', 'x', 0};
    assert_string_equal(through(text_put_screen, right_to_left_override), "?x");
}

static void csv_holds_no_formula(void **state) {
    (void)state;
    assert_string_equal(through(text_put_csv, "=1+1"), "'=1+1");
    assert_string_equal(through(text_put_csv, " +4930123"), "' +4930123");
    assert_string_equal(through(text_put_csv, "-1"), "'-1");
    assert_string_equal(through(text_put_csv, "@SUM(A1)"), "'@SUM(A1)");
    assert_string_equal(through(text_put_csv, "\t=1"), REPLACED "=1");
    assert_string_equal(through(text_put_csv, "a;=1"), "\"a;'=1\"");
    assert_string_equal(through(text_put_csv, "a-1@b"), "a-1@b");
    assert_string_equal(through(text_put_csv, "say \"hi\", Bob"), "\"say \"\"hi\"\", Bob\"");
}

static void markup_and_labels_are_escaped(void **state) {
    (void)state;
    assert_string_equal(through(text_put_html, "<a href=\"x\">&'"),
                        "&lt;a href=&quot;x&quot;&gt;&amp;&#39;");
    assert_string_equal(through(text_put_label, "a\"b\\c\nd"), "a\\\"b\\\\c\\nd");
}

static void fitting_cuts_between_characters(void **state) {
    (void)state;
    assert_non_null(setlocale(LC_CTYPE, "C.UTF-8"));
    char fitted[32];
    assert_int_equal(text_width("ü東京"), 5);
    assert_string_equal(text_fit("abcdefgh", 8, fitted, sizeof fitted), "abcdefgh");
    assert_string_equal(text_fit("abcdefghi", 8, fitted, sizeof fitted), "abcde...");
    assert_string_equal(text_fit("東京東京東京", 8, fitted, sizeof fitted), "東京...");
    assert_string_equal(text_fit("üüüüüü", 80, fitted, 9), "üü...");
    assert_string_equal(text_fit("abcdefgh", 2, fitted, sizeof fitted), "ab");
}

static void wrapping_fills_the_screen_and_no_more(void **state) {
    (void)state;
    FILE *file = written_begin();
    text_put_wrapped(file, "one three seven\n  kept  as it is", TEXT_COLUMNS - 9, 2);
    assert_string_equal(written_end(file), "one three\n  seven\n    kept  as it is\n");
    file = written_begin();
    text_put_wrapped(file, "wait 50 ms, then", TEXT_COLUMNS - 9, 0);
    assert_string_equal(written_end(file), "wait\n50 ms, then\n");
}

static void a_word_wider_than_the_screen_is_broken(void **state) {
    (void)state;
    FILE *file = written_begin();
    text_put_wrapped(file, "abcdefghij", TEXT_COLUMNS - 4, TEXT_COLUMNS - 4);
    char expected[3 * TEXT_COLUMNS];
    snprintf(expected, sizeof expected, "abcd\n%*s\n%*s\n", TEXT_COLUMNS, "efgh", TEXT_COLUMNS - 2,
             "ij");
    assert_string_equal(written_end(file), expected);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_escapes_quotes_and_controls),
        cmocka_unit_test(invalid_utf8_is_replaced_byte_by_byte),
        cmocka_unit_test(screen_gets_no_escape_sequence),
        cmocka_unit_test(csv_holds_no_formula),
        cmocka_unit_test(markup_and_labels_are_escaped),
        cmocka_unit_test(fitting_cuts_between_characters),
        cmocka_unit_test(wrapping_fills_the_screen_and_no_more),
        cmocka_unit_test(a_word_wider_than_the_screen_is_broken),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
