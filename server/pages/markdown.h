/* The manual and the problems' descriptions as HTML. */
#ifndef SERVER_PAGES_MARKDOWN_H
#define SERVER_PAGES_MARKDOWN_H

#include <glib.h>

/* GitHub's dialect without raw HTML. Mathematics stays TeX, inside <x-equation>. */
void markdown_render(const char *markdown, GString *html);

#endif
