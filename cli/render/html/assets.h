// The style sheet and scripts of this folder, which the Makefile turns into strings.
#ifndef CLI_RENDER_HTML_ASSETS_H
#define CLI_RENDER_HTML_ASSETS_H

extern const unsigned char asset_page_css[];
extern const unsigned char asset_streams_js[];

#endif
