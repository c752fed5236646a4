#include "rtp/sip/text.h"

#include "base/utf8.h"

static bool is_space(uint8_t byte) {
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

void sip_text_append(char *text, size_t capacity, struct bytes raw, bool quoted) {
    static const char replacement[] = "\xef\xbf\xbd"; // U+FFFD
    const size_t start = strlen(text);
    size_t length = start;
    bool space_due = false;
    for (size_t i = 0; i < raw.size;) {
        if (quoted && raw.data[i] == '\\' && i + 1 < raw.size)
            i++;
        if (is_space(raw.data[i])) {
            space_due = length > start;
            i++;
            continue;
        }
        const char *character = (const char *)raw.data + i;
        uint32_t code_point = 0;
        size_t size = utf8_decode(character, raw.size - i, &code_point);
        i += size;
        if (code_point == UTF8_INVALID || utf8_is_control(code_point)) {
            character = replacement;
            size = sizeof replacement - 1;
        }
        if (length + space_due + size >= capacity)
            break;
        if (space_due)
            text[length++] = ' ';
        space_due = false;
        memcpy(text + length, character, size);
        length += size;
    }
    text[length] = '\0';
}

struct bytes sip_party_user(const char *party) {
    const char *bracket = strrchr(party, '<');
    const char *uri = bracket ? bracket + 1 : party;
    const char *colon = strchr(uri, ':');
    const char *user = colon ? colon + 1 : uri;
    size_t length = strcspn(user, "@;>");
    return length > 0 ? bytes_of(user, length) : bytes_of(party, strlen(party));
}
