#include "cli/links/file.h"
#include "tests/support/written.h"

#include <assert.h>
#include <iconv.h>

static struct links_file *parse(const char *bytes, size_t size) {
    struct error error;
    struct links_file *links = links_file_parse(bytes, size, NULL, "links.csv", &error);
    if (!links)
        fail_msg("%s: %s", bytes, error.message);
    assert(links);
    return links;
}

static const struct link *find(const struct links_file *links, const char *text) {
    struct address address;
    assert_true(address_parse(text, &address));
    return links_find(&links->links, &address);
}

// Every way to write the file must give Zürich at 1.5 Mbit/s, with a burst of 3028 bytes.
static void assert_is_zurich(const char *bytes, size_t size) {
    struct links_file *links = parse(bytes, size);
    const struct link *link = find(links, "10.1.2.3");
    assert_non_null(link);
    if (strcmp(link->name, "Zürich") != 0 || link->rate_bps != 1.5e6 || link->burst_bytes != 3028)
        fail_msg("%s gave %s, %g, %g", bytes, link->name, link->rate_bps, link->burst_bytes);
    links_file_destroy(links);
}

static void the_longest_prefix_wins(void **state) {
    (void)state;
    const char text[] = "wide,10.0.0.0/8,10M\nnarrow,10.1.0.0/16,2M\nhost,10.1.0.9,1M\nsix,::/"
                        "0,\nNARROW,2001:db8::/33,\n";
    struct links_file *links = parse(text, strlen(text));
    assert_string_equal(find(links, "10.2.0.1")->name, "wide");
    assert_string_equal(find(links, "10.1.0.8")->name, "narrow");
    assert_string_equal(find(links, "10.1.0.9")->name, "host");
    assert_ptr_equal(find(links, "2001:db8:7fff::1"), find(links, "10.1.0.8"));
    assert_string_equal(find(links, "2001:db8:8000::1")->name, "six");
    assert_true(isnan(find(links, "::1")->rate_bps));
    assert_true(find(links, "::1")->burst_bytes == 0);
    assert_null(find(links, "11.0.0.1"));
    assert_int_equal(links->doubts.count, 0);
    links_file_destroy(links);
}

static void layouts_and_locales(void **state) {
    (void)state;
    static const char *const texts[] = {
        "Zürich,10.1.0.0/16,1.5M,3028",
        "\xef\xbb\xbfNAME,NETWORK,RATE,BURST\r\nZürich,10.1.0.0/16,1.5MBIT,3028\r\n",
        "name,network,rate,burst\rZürich,10.1.0.0/16,1500k,3028\r",
        "sep=;\nOur links, as of "
        "01.02.2024;;;\n;;;\nName;Network;Rate;Burst\n;;;\nZürich;10.1.0.0/16;1,5M;3.028\n",
        "Zürich\t10.1.0.0/255.255.0.0\t1 500 000\t3'028\n",
        "Zürich;10.1.0.0/16;1.500.000,00;3028\n",
        "Zürich;10.1.0.0/16;1,500 M;3028\n",
        "\"Zürich\", \"10.1.0.7/16\" ,\"1,500,000\",\"3,028\"\n",
        "Zürich,10.1.0.0/16,\"1,5\xc2\xa0Mbit/s\",3.028E+03\n",
        "Notes,Burst (bytes),Link rate (Mbit/s),Subnet,Link "
        "name\n\"two\nlines\",3028,1.5,10.1.0.0/16,Zürich\n",
        "name,network,rate,burst\n,,kbit/s,bytes\nZürich,10.1.0.0/16,1500,3028\n",
        ";Standort;Netz;Bandbreite [kbit/s]\n;Zürich;10.1.0.0/16;1500;3028\n",
        "# it's a "
        "\"comment\nZürich,10.9.0.0/16,1.5M,\nname,network,rate\nzürich,10.1.0.0/16,,3028\n",
    };
    for (size_t i = 0; i < sizeof texts / sizeof texts[0]; i++)
        assert_is_zurich(texts[i], strlen(texts[i]));
}

static void encodings(void **state) {
    (void)state;
    static const char *const names[] = {"UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "WINDOWS-1252"};
    for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
        char text[] = "name\tnetwork\trate\tburst\r\nZürich\t10.1.0.0/16\t1,5M\t3028\r\n";
        char bytes[4 * sizeof text + 4] = "";
        char *from = text;
        char *to = bytes;
        size_t left = strlen(text);
        size_t room = sizeof bytes;
        iconv_t converter = iconv_open(names[i], "UTF-8");
        assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
        iconv_close(converter);
        assert_is_zurich(bytes, (size_t)(to - bytes));
    }
}

static void an_assumed_code_page_is_told(void **state) {
    (void)state;
    const char text[] = "a,10.0.0.0/16,2M\nZ\xfcrich,10.1.0.0/16,2M\n";
    struct links_file *links = parse(text, strlen(text));
    assert_non_null(strstr(links->doubts.texts[0], "line 2"));
    links_file_destroy(links);
}

// The link of 10.1.2.3 in each is at 2 Mbit/s, without a burst.
static void the_right_column_is_taken_or_the_doubt_is_named(void **state) {
    (void)state;
    static const struct {
        const char *text;
        double priority_bps;
        const char *doubt;
    } cases[] = {
        {"Site,Subnet,Download,Upload\na,10.1.0.0/16,16M,2M\n"},
        {"Site;Subnet;Up (kbit/s);Down (Mbit/s)\na;10.1.0.0/16;2000;16\n"},
        {"Standort,Netz,Download,Upload\na,10.1.0.0/16,16M,2M\n"},
        {"Site,Subnet,Download speed,Bandwidth\na,10.1.0.0/16,16M,2M\n"},
        {"Site,Subnet,Port speed,CIR\na,10.1.0.0/16,100M,2M\n"},
        {"Site,Subnet,Port speed\na,10.1.0.0/16,2M\n", 0, "'Port speed' was taken"},
        {"Site,Subnet,Download\na,10.1.0.0/16,2M\n", 0, "'Download' was taken"},
        {"Site,Subnet,Bandwidth,Upload\na,10.1.0.0/16,16M,2M\n", 0, "and not 'Bandwidth'"},
        {"Site,Subnet,Bandwidth,Up\na,10.1.0.0/16,2M,yes\n", 0, "and not 'Up'"},
        {"Site,Subnet,Mask,Bandwidth\na,10.1.0.0,255.255.0.0,2M\n"},
        {"Site,IP address,Subnet mask,Rate\na,10.1.0.0,255.255.0.0,2M\n"},
        {"Site,Network,CIDR,Rate\na,10.1.0.0,/16,2M\n"},
        {"Site,Address,Subnet,Rate\na,1 High St,10.1.0.0/16,2M\n"},
        {"Site,Subnet/mask,Network mask,Rate\na,10.1.0.0/16,10.1.0.0/16,2M\n"},
        {"Site,Subnet,Mask,Rate\na,10.1.0.0/16,24,2M\n", 0, "'24' is not a mask"},
        {"a,10.1.2.3,2M\nb,10.2.0.0,2M\n", 0, "line 2: the network has no prefix"},
        {"name,network,rate,brust\na,10.1.0.0/16,2M,3028\n", 0, "head it 'burst'"},
        {"name,network,rate,Priorty\na,10.1.0.0/16,2M,1M\n", 0, "head it 'priority'"},
        {"name,network,rate,priority\na,10.1.0.0/16,2M,512k\nb,10.2.0.0/16,2M,0\n", 512e3},
        {"Site,Subnet,Priority rate (kbit/s),Speed\na,10.1.0.0/16,,2M\na,::1,512,\n", 512e3},
        {"Standort,Netz,Bandbreite,Priority\na,10.1.0.0/16,2M,512k\n", 512e3},
        {"name,network,rate,priority\na,10.1.0.0/16,2M,high\n", 0, "column for priority"},
        {"name,network,rate,priority\na,10.1.0.0/16,2M,1\n", 0, "column for priority"},
        {"name,network,rate,priority\na,10.1.0.0/16,2M,3M\n", 0, "above its rate"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        struct links_file *links = parse(cases[i].text, strlen(cases[i].text));
        const struct link *link = find(links, "10.1.2.3");
        const char *doubt = links->doubts.texts[0];
        if (!link || link->rate_bps != 2e6 || link->burst_bytes != 0 ||
            link->priority_bps != cases[i].priority_bps ||
            (cases[i].doubt ? !strstr(doubt, cases[i].doubt) : *doubt))
            fail_msg("%s was misread, with the doubt '%s'", cases[i].text, doubt);
        links_file_destroy(links);
    }
}

static void mistakes_and_doubts_name_their_line(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "no row names a link"},
        {"name,network,rate\n", "only headings"},
        {"PK\3\4", "workbook"},
        {"a,10.0.0/16,2M\nb,10.1.0.0/16,2M\n", "line 1: '10.0.0/16' is not a network"},
        {"a,10.0.0/16,2\nb,10.1.0.0/16,2M\n", "line 1: '10.0.0/16' is not a network"},
        {"a,10.0.0.0/16,2M\r\n\r\nb,10.1.0.0/33,2M\r\n", "line 3: '10.1.0.0/33'"},
        {"a,10.0.0.0/255.0.255.0,2M\n", "line 1: '10.0.0.0/255.0.255.0'"},
        {"a,10.0.0.0/16,\"1,544M\"\n", "line 1: '1,544M' could be"},
        {"a;10.0.0.0/16;1.544k\n", "line 1: '1.544k' could be"},
        {"name\tnetwork\trate Mbps\na\t10.0.0.0/16\t1.000\n", "line 2: '1.000' could be"},
        {"a,10.0.0.0/16,2\n", "line 1: '2' is only 2 bit/s"},
        {"name,network,rate (MB/s)\na,10.0.0.0/16,2\n", "line 2: '2MB/s' reads as bytes"},
        {"name,network,rate (Mbps)\na,10.0.0.0/16,1,5\n", "line 2: there are too many cells"},
        {"name,network,rate (Mbps),burst\na,10.0.0.0/16,1,5\n", "line 2: a burst of '5'"},
        {"name,network,speed,bandwidth\n", "line 1: several columns"},
        {"a,10.0.0.0/16,2M\n,10.1.0.0/16,2M\n", "line 2: the name is empty"},
        {"a,10.0.0.0/16,2M\nb,10.0.0.0/16,2M\n", "line 2: this network is behind 'a' in line 1"},
        {"a,10.0.0.0/16,2M\nA,10.1.0.0/16,3M\n", "line 2: 'a' has another rate"},
        {"a,10.0.0.0/16,2M\n\"b,10.1.0.0/16,2M\nc,10.2.0.0/16,2M\n", "line 2: a quote"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        struct error error = {.message = "it was taken"};
        assert_null(links_file_parse(cases[i][0], strlen(cases[i][0]), NULL, "links.csv", &error));
        if (!strstr(error.message, cases[i][1]))
            fail_msg("%s gave: %s", cases[i][0], error.message);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_longest_prefix_wins),
        cmocka_unit_test(layouts_and_locales),
        cmocka_unit_test(encodings),
        cmocka_unit_test(the_right_column_is_taken_or_the_doubt_is_named),
        cmocka_unit_test(an_assumed_code_page_is_told),
        cmocka_unit_test(mistakes_and_doubts_name_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
